from ringtrial.engine.designs import DESIGNS
from studies.instructions import drafted, in_sections, planned_cell
from studies.models import Study


def test_every_design_has_a_summary_and_instructions_of_its_own():
    plans = [Study(design=name, samples=2, replicates=3) for name in DESIGNS]
    for describe in drafted, lambda plan: plan.design_description.summary(planned_cell(plan)):
        assert len(set(map(describe, plans))) == len(DESIGNS)


def test_numbered_headings_are_told_from_numbered_steps_and_no_word_is_lost(cast):
    text = "Welcome.\r\n\r\n1. Drying\r\nDry it.\r\nCool it.\n\n1. Weigh it\n2. Burn it\n\n3. Stop.\nNow."
    assert in_sections(text) == [
        ("", "Welcome."),
        ("1. Drying", "Dry it.\nCool it."),
        ("", "1. Weigh it\n2. Burn it"),
        ("", "3. Stop.\nNow."),
    ]
    sections = in_sections(text := drafted(cast.study))
    assert [heading[:1] for heading, _ in sections] == ["", *"12345678"]
    assert " ".join(map(" ".join, sections)).split() == text.split()
