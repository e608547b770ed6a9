from reports.display.version_diff import differences
from ringtrial.documents.content import Document, Paragraph, Section, TextRun, TextStyle
from ringtrial.documents.inline_text import literal


def document(table, *endings):
    text = (TextRun(table, TextStyle.REFERENCE, "findings"), *map(TextRun, endings))
    return Document(
        "Lead", "Report", (Section("outliers", literal("Outliers"), (Paragraph(text),)),)
    )


def test_a_changed_sentence_keeps_the_number_of_its_table():
    (change,) = differences(document("Table 2", " has one."), document("Table 3", " has two."))
    assert change.paragraphs == ["Table 3 has <del>one.</del><ins>two.</ins>"]


def test_a_table_that_is_only_renumbered_is_no_change():
    assert not differences(document("Table 2", " has one."), document("Table 3", " has one."))


def test_the_same_words_in_other_runs_of_text_are_no_change():
    whole = document("Table 2", " has 5 %, or more.")
    in_parts = document("Table 2", " has ", "5 %", ", or more.")
    assert not differences(whole, in_parts)
