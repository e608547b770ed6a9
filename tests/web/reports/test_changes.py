from reports.display.version_diff import differences
from ringtrial.documents.content import Document, Paragraph, Section, TextRun, TextStyle
from ringtrial.documents.inline_text import literal


def document(table, ending):
    text = (TextRun(table, TextStyle.REFERENCE, "findings"), *literal(ending))
    return Document(
        "Lead", "Report", (Section("outliers", literal("Outliers"), (Paragraph(text),)),)
    )


def test_a_changed_sentence_keeps_the_number_of_its_table():
    (change,) = differences(document("Table 2", " has one."), document("Table 3", " has two."))
    assert change.paragraphs == ["Table 3 has <del>one.</del><ins>two.</ins>"]


def test_a_table_that_is_only_renumbered_is_no_change():
    assert not differences(document("Table 2", " has one."), document("Table 3", " has one."))
