"""Several sheets or files are read as one table."""

import pytest

from ringtrial.reading import InputFile, ReadError, ReadOptions, ReadRequest, limits, read_files
from ringtrial.reading.files import pack
from ringtrial.reading.summary import summarise


def together(files, **choices):
    given = [
        InputFile(name, text.replace(" | ", "\n").encode() if isinstance(text, str) else text)
        for name, text in files.items()
    ]
    return read_files(given, ReadRequest(choices=ReadOptions(**choices)))


def spelt(reading):
    return " ".join(f"{'/'.join(filter(None, r[:3]))}={r.value}" for r in reading.table.rows())


@pytest.mark.parametrize(
    ("role", "heading", "expected"),
    [
        ("measurand", "Lab", "x/A/1=1.1 x/B/1=1.2 y/A/1=2.1 y/B/1=2.2"),
        ("level", "Lab", "A/x=1.1 B/x=1.2 A/y=2.1 B/y=2.2"),
        ("lab", "Level", "x/A=1.1 x/B=1.2 y/A=2.1 y/B=2.2"),
    ],
)
def test_a_sheet_for_each(read, write, role, heading, expected):
    book = write.xlsx(
        Notes=[["Sent out in March."]],
        x=[[heading, "Result"], ["A", 1.1], ["B", 1.2]],
        y=[["Round 3"], ["Result", heading], [2.1, "A"], [2.2, "B"]],
        Summary=[[heading, "Result"], ["A", 1.6], ["B", 1.7]],
    )
    reading = read(book, sheets_are=role)
    assert spelt(reading) == expected
    assert reading.warnings == ("Only the sheets “x” and “y” were read, not “Summary”.",)
    assert reading.locations[2] == "cell A3 of sheet “y”"
    assert len(read(book, sheets_are=role, sheets=["x", "y", "Summary"]).table) == 6


def test_a_sheet_that_cannot_be_read_is_never_left_out(refusal, write):
    book = write.xlsx(Pb=[["Lab", "Result"], ["A", 1.1]], Cd=[["x", "y"], ["A", 1.1], ["B", 1.2]])
    assert str(refusal(book, sheets_are="measurand")).startswith("In sheet “Cd”: ")


def test_each_file_is_named_for_its_laboratory_unless_it_says_otherwise(write):
    reading = together(
        {
            "in/north.csv": "Level;Result | x;1,1",
            "in/2.csv": "Lab,Level,Result | South,x,1.2",
            "in/3.csv": "Laboratory:,East |  | Level,Result | x,1.3",
            "in/west.xlsx": write.xlsx([["Level x"], [1.4]]),
        }
    )
    assert spelt(reading) == "north/x=1.1 South/x=1.2 East/x=1.3 west/x=1.4"
    assert summarise(reading)[-1].startswith("That gives 4 laboratories, 1 level")


def test_files_of_one_name_are_named_for_their_folders_in_an_archive_too(write):
    files = {"north/r.csv": "Result\n1.1", "south/r.csv": "Result\n1.2"}
    archive = write.zip(files | {"__MACOSX/._r.csv": "\0", "north/": ""})
    assert (
        spelt(together(files)) == spelt(together({"a.zip": archive})) == "north/1=1.1 south/1=1.2"
    )


def test_packing_loses_no_file():
    files = [InputFile(name, b"Result\n1.1") for name in ("a.csv", "b", ".c.csv")]
    assert len(set(together({"all.zip": pack(files)}).table.lab)) == 3


def test_a_workbook_from_each_laboratory_with_a_sheet_for_each_measurand(write):
    book = write.xlsx(Pb=[["Level", "Result"], ["x", 1.1]], Cd=[["Level", "Result"], ["x", 2.1]])
    reading = together({"n.xlsx": book, "s.xlsx": book}, sheets_are="measurand")
    assert spelt(reading) == "Pb/n/x=1.1 Cd/n/x=2.1 Pb/s/x=1.1 Cd/s/x=2.1"


def test_a_file_for_each_measurand_is_not_pooled():
    files = {"Pb.csv": "lab,value | A,1.1", "Cd.csv": "lab,value | A,2.1"}
    with pytest.raises(ReadError, match="another measurand, add --sheets-are measurand"):
        together(files)
    assert spelt(together(files, sheets_are="measurand")) == "Pb/A/1=1.1 Cd/A/1=2.1"


def test_a_heading_is_given_its_role_in_each_file_that_has_it():
    files = {"n.csv": "Level,Result | x,1.1", "s.csv": "Tulos,Taso | 1.2,x"}
    assert spelt(together(files, columns={"Taso": "level"})) == "n/x=1.1 s/x=1.2"
    with pytest.raises(ReadError, match="no column “Tasso”"):
        together(files, columns={"Tasso": "level"})


@pytest.mark.parametrize(
    ("second", "said"),
    [
        ("Level,Result (g/kg) | x,1.2", "“mg/kg” in “n.csv”, but “g/kg” in “s.csv”"),
        ("Result | 1.2", "The level is given in “n.csv”, but not in “s.csv”"),
        ("Level,Result | x,1.O", "In “s.csv”: Row 2: “1.O”"),
        ("Lab,Level,Result | n,x,1.2", "Both “n.csv” and “s.csv” have results of laboratory “n”"),
        ("", "In “s.csv”: The file is empty"),
    ],
)
def test_files_that_do_not_fit_together_are_refused(second, said):
    with pytest.raises(ReadError) as raised:
        together({"n.csv": "Level,Result (mg/kg) | x,1.1", "s.csv": second})
    assert said in str(raised.value)


def test_a_laboratorys_own_name_for_a_level_is_pointed_out():
    files = {
        f"{n}.csv": f"Level,Result | {x},1.{n}" for n, x in enumerate(["Rice", "Rice", "Reis"])
    }
    assert "Only “2.csv” has the level “Reis”" in together(files).warnings[0]


def test_the_limits_hold_for_all_the_files_together(write, monkeypatch):
    monkeypatch.setattr(limits, "RESULTS", 3)
    files = {"n.csv": "Result\n1.1\n1.2", "s.csv": "Result\n1.3\n1.4"}
    with pytest.raises(ReadError, match="limit of 3 results"):
        together(files)
    monkeypatch.setattr(limits, "FILE_BYTES", 2**20)
    with pytest.raises(ReadError, match="limit of 1 MB"):
        together({"a.zip": write.zip({"n.csv": " " * 600_000, "s.csv": " " * 600_000})})


def test_the_file_that_differs_from_the_others_is_the_one_asked_about():
    files = dict.fromkeys(("a.csv", "b.csv"), "Level,Result | x,1.1 | y,2.1")
    files["c.csv"] = "Level,Pesata,Tenore | x,0.51,1.2 | y,0.49,2.3"
    with pytest.raises(ReadError) as raised:
        together(files)
    assert (raised.value.understanding.file, raised.value.columns) == ("c.csv", (1, 2))
    assert len(together(files, columns={"Pesata": "ignore"}).table) == 6
