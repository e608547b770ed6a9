"""A column is judged by what it holds as well as by its heading."""

import pytest

from ringtrial.reading import ColumnRole
from ringtrial.reading.remedies import API, BROWSER, COMMAND, PYTHON

LABS = {"Alder": 10.31, "Birch": 9.62, "Cedar": 10.94, "Damson": 9.15, "Elm": 10.07, "Fir": 11.46}
NOISE = [0.03, -0.05, 0.08, -0.02, 0.06, -0.07, 0.01]


def table(header, row):
    """Join the rows that `row(lab, x, e)` gives for each laboratory's result and a small error."""
    rows = (row(lab, x, e) for (lab, x), e in zip(LABS.items(), NOISE, strict=False))
    return " | ".join([header, *rows])


def roles(reading):
    return " ".join(column.role for column in reading.understanding.columns)


@pytest.mark.parametrize(
    ("heading", "beside"),
    [
        ("z", lambda x: (x - 10.2) / 0.8),
        ("Z'", lambda x: (x - 10.2) / 0.9),
        ("Rel. bias (%)", lambda x: 100 * (x / 10.2 - 1)),
        ("Recovery", lambda x: x * 9.8),
        ("CV %", lambda x: 30 / x),
        ("U (k=2)", lambda x: x / 20),
        ("u_value", lambda x: x / 20),
        ("Poikkeama", lambda x: x - 10.2),
    ],
)
def test_what_follows_from_the_results_is_not_a_level(read, heading, beside):
    reading = read(table(f"Lab,Ash,{heading}", lambda lab, x, _: f"{lab},{x},{beside(x):.2f}"))
    assert roles(reading) == "lab value ignored"
    assert "Skipped column C" in reading.warnings[0]


def test_a_mean_under_an_unknown_heading_is_known_by_its_numbers(read):
    text = table(
        "Lab,Rice,Hay,Ka",
        lambda lab, x, e: f"{lab},{x},{2 * x + 9 * e:.2f},{1.5 * x + 4.5 * e:.2f}",
    )
    assert roles(read(text)) == "lab value value ignored"


def test_a_multiple_of_the_results_is_asked_about(refusal):
    text = table("Lab,Ash,Saanto", lambda lab, x, _: f"{lab},{x},{x * 9.8:.1f}")
    assert "add --column Ash=value" in str(refusal(text))


def test_a_blank_and_a_medium_level_stay_levels(read):
    text = table("Lab,Blank,Media,Alta", lambda lab, x, e: f"{lab},{e},{x},{3 * x - 20 * e:.2f}")
    assert list(dict.fromkeys(read(text).table.level)) == ["Blank", "Media", "Alta"]


def test_counts_beside_the_results_are_not_results(read):
    header = ",Rice,Rice,Hay,Hay | Lab,Ash,N,Ash,N"
    text = table(header, lambda lab, x, e: f"{lab},{x},{len(lab)},{2 * x + e:.2f},{len(lab) + 2}")
    assert roles(read(text)) == "lab value ignored value ignored"


@pytest.mark.parametrize("heading", ["", "Site", "Zentrum", "Reporting lab", "Institute name"])
def test_laboratories_under_other_headings(read, heading):
    text = table(f"{heading},Feed,Hay", lambda lab, x, e: f"{lab},{x},{2 * x + 9 * e:.2f}")
    assert list(dict.fromkeys(read(text).table.lab)) == list(LABS)


def test_laboratories_that_run_across_under_their_names_are_asked_about(read, refusal):
    text = "Material,Alder,Birch,Cedar | Rice,1.1,1.2,1.3 | Hay,5.1,5.3,5.2 | Whey,9.0,9.4,9.1"
    for each in (text, text.removeprefix("Material")):
        assert "add --columns-are lab" in str(refusal(each))
    assert read(text, columns_are="lab").table.lab[:3] == ["Alder", "Birch", "Cedar"]


@pytest.mark.parametrize("heading", ["", "Identifier", "No."])
def test_a_running_number_is_not_a_laboratory(refusal, heading):
    text = f"{heading},Value" + "".join(f" | {n},4.{n}" for n in range(1, 9))
    assert refusal(text).columns == (0,)


def test_laboratories_may_be_numbered_in_order(read):
    text = "Lab,Maker,Value" + "".join(f" | {n},{'xyz'[n % 3]},4.{n}" for n in range(1, 10))
    assert len(set(read(text).table.lab)) == 9


def test_bottle_numbers_are_not_levels(refusal):
    text = "Sample,Lab,Value" + "".join(f" | {n},{'ABC'[n // 2]},4.{n}" for n in range(6))
    assert "add --column Sample=ignore" in str(refusal(text))


def test_measured_numbers_under_the_heading_of_a_label_are_asked_about(refusal):
    text = table("Lab,Test,Retest", lambda lab, x, e: f"{lab},{x},{x + e:.2f}")
    assert "add --column Test=value --column Retest=value" in str(refusal(text))


def test_means_alone_are_not_taken_for_results_unasked(read, refusal):
    text = table("Lab,Mean,SD", lambda lab, x, e: f"{lab},{x},{abs(e)}")
    assert "add --column Mean=value" in str(refusal(text))
    assert len(read(text, columns={"Mean": "value"}).table) == 6


def test_numbered_headings_are_replicates_if_their_results_agree_and_else_levels(read):
    header = "Lab,Rice_1,Rice_2,Hay_1,Hay_2"
    agreeing = read(
        table(
            header,
            lambda lab, x, e: f"{lab},{x},{x + e:.2f},{30 - x + 9 * e:.2f},{30 - x + 8 * e:.2f}",
        )
    )
    assert agreeing.table.level[:4] == ["Rice", "Rice", "Hay", "Hay"]
    apart = table("Lab,1,2", lambda lab, x, e: f"{lab},{x},{2 * x + 9 * e:.2f}")
    assert read(apart).table.level[:2] == ["1", "2"]


def test_columns_that_agree_under_other_names_are_asked_about(read, refusal):
    text = table("Lab,Eka,Toka", lambda lab, x, e: f"{lab},{x},{x + e:.2f}")
    assert refusal(text).choice == "columns_are"
    assert read(text, columns_are="replicate").table.replicate[:2] == ["Eka", "Toka"]


def test_symbols_of_elements_are_measurands(read):
    assert read("Lab,Pb,Cd | A,1.5,0.2 | B,1.6,0.3").table.measurand[:2] == ["Pb", "Cd"]


def in_groups(heading, labels, shift=0.0, more=""):
    def rows(lab, x, e):
        return " | ".join(
            f"{lab},{label},{x + (-1) ** k * e + shift * (label == labels[-1]):.2f}"
            for k, label in enumerate(labels)
        )

    return table(f"Lab,{heading},Value{more}", rows)


@pytest.mark.parametrize(
    ("heading", "labels", "shift"),
    [
        ("Sorte", ["raw", "washed"], 0),
        ("Lot", ["1", "2"], 0),
        ("Day", ["1", "2"], 0),
        ("Kerta", ["1", "2"], 3),
        ("Kerta", ["1", "1", "2", "2"], 0),
        ("Operator", ["x", "x", "y", "y"], 0),
        ("Date", ["2026-03-02", "2026-03-02", "2026-03-09", "2026-03-09"], 0),
        ("Remarks", ["", "spiked"], 3),
        ("", ["low", "high"], 3),
    ],
)
def test_a_column_that_sorts_the_results_is_asked_about(read, refusal, heading, labels, shift):
    text = in_groups(heading, labels, shift)
    assert refusal(text).columns == (1,)
    assert set(read(text, columns={"B": "ignore"}).table.level) == {"1"}


@pytest.mark.parametrize(
    ("heading", "labels"), [("Kerta", ["1", "2"]), ("Vial", ["V1", "V2"]), ("Operator", "xy")]
)
def test_a_column_that_only_counts_repeats_is_named(read, heading, labels):
    (warning,) = read(in_groups(heading, labels)).warnings
    assert (
        warning
        == f"Skipped column B (“{heading}”). Results that differ there were taken for repeats."
    )


def test_groups_that_begin_far_down_a_file_are_noticed(refusal):
    rows = [f"L{n // 2},{lot},{4 + n % 7 / 10}" for lot in ("X7", "X9") for n in range(600)]
    assert "“X7” and “X9”" in str(refusal(" | ".join(["Lab,Erä,Value", *rows])))


def test_one_laboratorys_second_set_is_not_pooled_with_its_first(read, refusal):
    text = "Lab,Method,Value | A,x,1.1 | A,x,1.2 | B,x,1.3 | B,x,1.2 | C,x,1.0 | C,x,1.1"
    text += " | C,y,1.4 | C,y,1.5"
    assert "add --column Lab=lab --column Method=lab" in str(refusal(text))
    assert read(text, columns={"Lab": "lab", "Method": "lab"}).table.lab[-3:] == [
        "C x",
        "C y",
        "C y",
    ]


def test_a_result_that_a_column_tells_apart_is_not_to_be_deleted(refusal):
    rows = [f"{lab},{k},,{x}" for lab, x in LABS.items() for k in (1, 2)]
    text = " | ".join(["Lab,Rep,Remarks,Value", *rows, "Elm,1,second bottle,9.9"])
    said = str(refusal(text))
    assert "column C (“Remarks”) tells the two apart" in said and "Remove" not in said


def test_a_material_and_its_level_make_one_level(read):
    text = in_groups("Material,Level", ["Rice,low", "Rice,high", "Hay,low", "Hay,high"])
    assert read(text).table.level[:4] == ["Rice low", "Rice high", "Hay low", "Hay high"]


def test_a_column_that_goes_with_the_unit_is_asked_about(refusal):
    text = "Lab,Level,Gas,Unit,Value" + "".join(
        f" | {lab},1,CO,ppm,4.{n} | {lab},2,SO2,ppb,7.{n}" for n, lab in enumerate("ABC")
    )
    assert "add --column Gas=measurand" in str(refusal(text))


def bottles(header, label=""):
    return table(
        header,
        lambda lab, x, e: " | ".join(
            f"{lab},{label.format(k, len(lab))}{x + 8 * e * k:.2f},{x + 8 * e * k + 0.02:.2f}"
            for k in (-1, 1)
        ),
    )


def test_bottles_down_and_replicates_across(read):
    found = read(bottles("lab,purkki,r1,r2", "P{1}{0},"), design="heterogeneous").table
    assert (found.sample[:4], found.replicate[:4]) == (["P5-1"] * 2 + ["P51"] * 2, ["1", "2"] * 2)


@pytest.mark.parametrize("header", ["lab,r1,r2", "lab,level,a,b"])
def test_without_a_column_of_bottles_the_orientation_is_asked(read, refusal, header):
    text = bottles(header, "x," if "level" in header else "")
    assert refusal(text, design="heterogeneous").choice == "columns_are"
    down = read(text, design="heterogeneous", columns_are="replicate").table
    across = read(text, design="heterogeneous", columns_are="sample").table
    assert down.sample[:4] == across.replicate[:4] == ["1", "1", "2", "2"]


def test_a_split_levels_materials_keep_their_own_names_in_rows_too(read):
    reading = read("lab,sample,value | A,M,3.1 | A,N,3.0 | B,N,3.2 | B,M,3.4", design="split")
    assert reading.table.sample == ["a", "b", "b", "a"]
    assert "“M” for a and “N” for b" in reading.warnings[0]


def test_two_unlike_columns_are_no_split_level(refusal):
    text = table("lab,Fat,Water", lambda lab, x, e: f"{lab},{x},{8 * x + 90 * e:.1f}")
    assert "The split design needs" in str(refusal(text, design="split"))


@pytest.mark.parametrize(
    ("text", "columns", "expected"),
    [
        ("lab,DON,ZEA | A,1,2", {"DON": "value:x", "C": "value:y"}, "x/A/1/1=1 y/A/1/1=2"),
        ("lab,DON,ZEA | A,1,2", {"don": "value:x"}, "x/A/1/1=1 ZEA/A/1/1=2"),
        ("lab,DON 1,DON 2 | A,1,2", {"B": "value:x", "C": "value:x"}, "x/A/1/1=1 x/A/1/2=2"),
        ("lab,Rice,Hay | A,1,2", {"B": "value:x", "C": "value:x"}, "x/A/Rice/1=1 x/A/Hay/1=2"),
        ("lab,Rice,Hay | A,1,2", {"Hay": "value"}, "A/1/1=2"),
        (",A,B | x,1,2", {"A:A": "lab", "A": "value"}, "x/1/1=1"),
        ("lab,wash,Level 1 | A,raw,1", {"wash": "level"}, "A/1 raw/1=1"),
    ],
)
def test_the_user_says_what_a_column_holds(results, text, columns, expected):
    assert results(text, columns=columns) == expected


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        (
            {"Lot": "level"},
            "no column “Lot”. Give a column's letter, or one of the headings: “lab”",
        ),
        ({"lab": "site"}, "cannot hold “site”. Choose from lab, level"),
        ({"lab": "level:x"}, "cannot hold “level:x”"),
    ],
)
def test_a_choice_that_means_nothing_is_refused(refusal, columns, said):
    assert said in str(refusal("lab,value | A,1", columns=columns))


@pytest.mark.parametrize(
    ("interface", "said"),
    [
        (COMMAND, 'add --column "Reagent lot=level"'),
        (PYTHON, 'pass columns={"Reagent lot": "level"}'),
        (API, "send “Reagent lot=level” as `column`"),
        (BROWSER, "choose “Level” for column B"),
    ],
)
def test_a_refusal_speaks_of_the_users_own_means(refusal, interface, said):
    assert said in str(refusal(in_groups("Reagent lot", ["X7", "X9"]), interface=interface))


def test_a_heading_cannot_put_a_command_into_the_flag_that_is_advised(refusal):
    assert "--column '$(lot)=level'" in str(refusal(in_groups("$(lot)", ["X7", "X9"])))


def test_a_studys_own_names_are_known_under_any_heading(read):
    known = {
        ColumnRole.CODE: ["K7M-4T7", "P2X-9RD"],
        ColumnRole.MEASURAND: ["Total", "Peroxide value"],
    }
    text = "Campione,Peroxide value,Total (g) | K7M-4T7,1.1,2.2 | p2x-9rd,1.2,2.3"
    reading = read(text, known=known, require_lab=False)
    assert roles(reading) == "code value value"
    assert reading.table.measurand[:2] == ["Peroxide value", "Total"]


def test_one_word_in_a_heading_does_not_set_the_other_measurements_aside(read, refusal):
    def row(lab, x, e):
        return f"{lab},Rice,{x},{30 - x + 9 * e:.2f},{50 + 40 * e:.2f},{x * x:.2f}"

    assert len(set(read(table("Lab,Level,repeat_content,Fat,Ash,Salt", row)).table.measurand)) == 4
    assert refusal(table("Lab,Level,Acid value,Fat,Ash,Salt", row)).columns == (2, 3, 4, 5)


def test_a_running_number_does_not_continue_a_merged_heading(read):
    text = "Lab,Level 1," + "".join(f" | L{n},4.{n},{n}" for n in range(1, 7))
    assert roles(read(text)) == "lab value ignored"


@pytest.mark.parametrize("header", ["Lab,Measurement,Protein", "Labor,Messung,Messwert"])
def test_a_counter_headed_like_results_is_not_the_results(read, header):
    text = table(header, lambda lab, x, e: f"{lab},1,{x} | {lab},2,{x + e:.2f}")
    assert roles(read(text)) == "lab ignored value"


@pytest.mark.parametrize("headings", ["Fat 1,Fat 2,Massa", "A,B,Lämpö", "1,2,Saanto"])
def test_an_unknown_column_beside_duplicates_does_not_part_them(read, headings):
    reading = read(
        table(f"Lab,{headings}", lambda lab, x, e: f"{lab},{x},{x + e:.2f},{20 + 9 * e:.1f}")
    )
    assert roles(reading) == "lab value value ignored"
    assert len(set(reading.table.replicate)) == 2


def test_unnumbered_duplicates_beside_another_column_are_asked_about(refusal):
    text = table("Lab,Eka,Toka,Massa", lambda lab, x, e: f"{lab},{x},{x + e:.2f},{20 + 9 * e:.1f}")
    assert "add --column Eka=value --column Toka=value" in str(refusal(text))


@pytest.mark.parametrize(
    "headings", ["Rm,Z,Rp", "Loss,Recovery,Residue", "Th,U,K", "pH,Temp,Colour"]
)
def test_a_measurand_may_be_called_like_a_score(read, headings):
    def row(lab, x, e):
        return f"{lab},x,{x},{30 - x + 9 * e:.2f},{50 + 40 * e:.2f}"

    assert read(table(f"Lab,Level,{headings}", row)).table.measurand[:3] == headings.split(",")


@pytest.mark.parametrize(
    "header",
    [
        "Lab,Week 1,,Week 2, | ,1,2,1,2",
        "Lab,Operator 1,,Operator 2, | ,Rep 1,Rep 2,Rep 1,Rep 2",
        "Lab,D1R1,D1R2,D2R1,D2R2",
    ],
)
def test_the_factor_of_a_nested_design_under_any_name(read, header):
    text = table(header, lambda lab, x, e: f"{lab},{x},{x + 0.01:.2f},{x + e:.2f},{x + e:.2f}")
    found = read(text, design="nested").table
    assert found.replicate[:4] == ["1", "2", "1", "2"] and len(set(found.sample)) == 2
    assert len({*zip(found.level, found.measurand, strict=True)}) == 1


def test_staggered_results_by_days_can_be_taken_in_their_order(read, refusal):
    text = "Lab,Day 1 Rep 1,Day 1 Rep 2,Day 2 | A,1.1,1.2,1.3"
    assert "add --columns-are replicate" in str(refusal(text, design="staggered"))
    assert read(text, design="staggered", columns_are="replicate").table.replicate == list("123")


def test_results_under_another_title_are_not_to_be_deleted(refusal):
    block = "Lab,Result 1,Result 2 | A,1.1,1.2 | B,1.3,1.4"
    (said,) = refusal(f"Material: Rice | {block} | Material: Hay | {block}").problems
    assert said.startswith("Row 5: the results below this title") and "Remove" not in said
