"""The report accounts for every level and laboratory, and explains what is no number."""

from reports.inputs.practice import practice_account
from ringtrial import documents
from ringtrial.documents.content import Paragraph, Table
from ringtrial.documents.inline_text import plain
from studies.actions.briefing import set_matrices
from studies.actions.laboratories import withdraw_laboratory
from submissions.actions.submitting import submit_entries
from submissions.limit_names import named_limit
from submissions.placement import TypedResult
from tests.web.factories import make_study
from tests.web.reports import stages
from tests.web.scoping import assign, declare
from tests.web.submissions.practice import attempt, plan


def submit(cast, code, texts, **more):
    """`texts` holds the two results of each measurand and level."""
    entries = [
        TypedResult(measurand=name, level=level, replicate=str(i), text=text)
        for (name, level), pair in texts.items()
        for i, text in enumerate(pair, start=1)
    ]
    laboratory, details = cast.laboratory(code), {"why-missing": "It was spilt."}
    submit_entries(
        actor=cast.coordinator,
        laboratory=laboratory,
        entries=entries,
        details=details,
        source="form",
        **more,
    )


def sentences(document):
    return " ".join(plain(each.text) for each in document.blocks() if isinstance(each, Paragraph))


def table(document, key):
    """Return the rows and the notes of the first table whose key begins so."""
    found = next(t for t in document.blocks() if isinstance(t, Table) and t.key.startswith(key))
    rows = [[plain(cell.text) for cell in row] for row in found.rows]
    return rows, " ".join(map(plain, found.notes))


def test_blanks_matrices_and_what_was_not_sought_are_accounted_for():
    cast = make_study(codes="1234", levels="ABCD", measurands=("OTC", "DOX"))
    matrices = dict(zip(cast.study.levels.all(), ("Milk", "Milk", "Beef", ""), strict=True))
    set_matrices(actor=cast.coordinator, study=cast.study, matrices=matrices)
    declare(cast, OTC={"A": "blank"}, DOX=dict.fromkeys("ABD", "not_sought"))
    assign(cast, "4", DOX=False)
    for code, values in stages.VALUES.items():
        texts = {("OTC", "B"): values[:2], ("OTC", "C"): values[2:], ("OTC", "A"): ["n.d."] * 2}
        texts["OTC", "D"] = ["", ""]
        submit(cast, code, texts if code == "4" else texts | {("DOX", "C"): values[2:]})
    inputs = stages.report_inputs(stages.analysed(cast))
    report, text = inputs.document, sentences(inputs.document)

    assert text.count("by 4 laboratories at 3 levels (one is a blank)") == 2
    assert table(report, "materials") == (
        [["A", "Milk", "Yes"], ["B", "Milk", "No"], ["C", "Beef", "No"], ["D", "—", "No"]],
        "No result was reported at level D.",
    )
    assert table(report, "not-sought")[0] == [["DOX", "A; B; D"]]
    assert "DOX was not sought at levels A, B and D. DOX was not asked of laboratory 4." in text
    assert text.count("Results on blanks are not counted here.") == 1
    assert "nothing of false positives for DOX" in text
    assert ("The matrix at level C", "Beef") in inputs.texts()

    otc, dox = sentences(documents.build_statement(inputs.facts)).split("for DOX")
    assert "took part at 2 levels" in otc and "One further level was a blank." in otc
    assert "The matrices were: Milk (level B); Beef (level C)." in otc and "differ in matrix" in otc
    assert "The matrix was: Beef (level C)." in dox
    assert "blank" not in dox and "differ in matrix" not in dox


def test_a_study_with_none_of_this_stores_and_says_none_of_it(writing):
    inputs = stages.report_inputs(writing)
    assert not {"matrices", "not_sought", "limit_names", "practice"} & set(inputs.stored)
    text = stages.text_of(inputs.document)
    assert not [word for word in ("blank", "matri", "sought", "Materials") if word in text]


def test_a_named_limit_keeps_its_name_and_every_table_explains_it():
    cast = make_study(codes="1234", measurands=("OTC", "T2"))
    declare(cast, T2=dict.fromkeys("12", "blank"))
    for code, values in stages.VALUES.items():
        texts = {("OTC", "1"): values[:2], ("OTC", "2"): values[2:]}
        texts |= {("T2", "1"): ["< lod", "n.d."], ("T2", "2"): ["<LOQ", "BQL"]}
        submit(cast, code, texts)
    texts |= {("OTC", "1"): ["<LOQ", "BQL"], ("T2", "1"): ["<LOD", "0.40"]}
    submit(cast, "4", texts, reason="Misread.")
    inputs = stages.report_inputs(stages.analysed(cast))
    report, feedback = inputs.document, documents.build_feedback(inputs.facts, "4")

    assert table(report, "form-a")[0][3][:3] == ["4", "<LOQ", "<limit"]
    assert [row[2:4] for row in table(report, "corrections")[0]] == [
        ["10.20", "<LOQ"],
        ["10.60", "<limit"],
    ]
    assert [row[3] for row in table(report, "blank-results")[0][::4]] == [
        "<LOD; n.d.",
        "<LOQ; <limit",
    ]
    ((measurand, code, _, was, became, _),), note = table(report, "blank-corrections")
    assert (measurand, code, was, became, note) == (
        "T2",
        "4",
        "n.d.",
        "0.40",
        "n.d.: not detected.",
    )
    for document, keys in (
        (report, ("form-a", "corrections", "blank-results")),
        (feedback, ("own-results", "corrections", "own-blanks")),
    ):
        for key in keys:
            note = table(document, key)[1]
            assert "<LOQ: below the laboratory’s limit of quantification." in note, key
            assert "<limit: below a limit that was not given as a number." in note, key
    assert named_limit("<LOQ", "api") == ""


def test_those_who_practised_and_have_no_results_are_counted():
    cast = make_study(codes="1234")
    plan(cast)
    for code in "1234":
        attempt(cast, code, "700")
    assert "in that round" not in practice_account(cast.study, list("1234"))
    cast.study.laboratories.filter(code="2").update(status="declined")
    withdraw_laboratory(actor=cast.coordinator, laboratory=cast.laboratory("3"), reason="Gone.")
    assert practice_account(cast.study, ["1"]).endswith(
        "Of the laboratories in that round, one declined to go on, one was withdrawn and one sent "
        "no results for the study."
    )
