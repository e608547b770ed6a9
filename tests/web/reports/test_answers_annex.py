"""The laboratories' answers in the report's annex."""

from dataclasses import replace

import pytest

from accounts.exceptions import Refused
from reports.actions.writing import clear_remarks
from reports.inputs.storage import loaded
from ringtrial.documents.content import Table
from ringtrial.documents.inline_text import plain
from studies.actions.laboratories import NewLaboratory, add_laboratories
from studies.actions.questionnaire import NewQuestionnaireItem
from tests.web.reports.stages import clear, report_inputs, send, text_of
from tests.web.studies.questionnaire import ITEMS, answer, ask


def annex(document):
    return {
        plain(block.caption): [[plain(cell.text) for cell in row] for row in block.rows]
        for block in document.blocks()
        if isinstance(block, Table) and block.key.startswith("questionnaire")
    }


def test_questions_that_are_not_shown_leave_the_report_as_it_was(writing):
    before = report_inputs(writing).fingerprint
    ask(writing)
    answer(writing, "1", {"Column": "Acme", "LOQ (Content)": "0,5"})
    inputs = report_inputs(writing)
    assert inputs.fingerprint == before and "questionnaire" not in inputs.stored
    assert not inputs.obstacles and not annex(inputs.document)


def test_texts_and_choices_are_printed_only_as_cleared(writing):
    by = {"actor": writing.coordinator, "study": writing.study}
    ask(writing, [replace(item, in_report=item.text != "Recovery") for item in ITEMS])
    add_laboratories(**by, laboratories=[NewLaboratory("Absent", "77")])
    answer(writing, "77", {"Column": "Unreported"})
    answer(
        writing, "1", {"Column": "Secret Works 1 own", "Detector": "UV", "LOQ (Content)": "0,50"}
    )
    answer(writing, "2", {"Detector": "UV", "LOQ (Content)": "-", "Recovery (Content)": "87.65"})
    answer(writing, "3", {"Detector": "MS"})

    inputs = report_inputs(writing)
    assert "Secret Works" not in text_of(inputs.document) and "4 remarks" in inputs.obstacles[0]
    remarks = {(remark.code, remark.text): remark for remark in inputs.remarks.all}
    own, rare = remarks["1", "Secret Works 1 own"], remarks["3", "MS"]
    assert rare.topics == ["Answer to “Detector”", "No other laboratory made this choice"]
    with pytest.raises(Refused, match="This would print “Secret Works 1”"):
        clear_remarks(**by, printed={own.key: own.text})
    clear_remarks(**by, printed={own.key: "Home-made", rare.key: ""})
    clear(writing)

    report = loaded(send(writing)).report
    assert annex(report) == {
        "Questions asked once": [
            ["1", "Home-made", "UV"],
            ["2", "—", "UV"],
            ["3", "—", "[Withheld by the coordinator.]"],
            ["4", "—", "—"],
        ],
        "LOQ": [["1", "0.50"], ["2", "n/a"], ["3", "—"], ["4", "—"]],
    }
    text = text_of(report)
    assert text.count("Home-made") == 1 and "87.65" not in text and "Unreported" not in text


def test_the_same_words_are_cleared_again_for_another_question(writing):
    ask(writing, [NewQuestionnaireItem(text, in_report=True) for text in ("Ready?", "In Malta?")])
    answer(writing, "1", {"Ready?": "Yes"})
    clear(writing)
    answer(writing, "1", {"In Malta?": "Yes"})
    assert [each.question for each in report_inputs(writing).remarks.uncleared] == ["In Malta?"]
