from ringtrial.engine.designs import DESIGNS
from ringtrial.reading.headings.designs import SHAPES
from studies.instructions import drafted, in_sections
from studies.models import Study
from studies.planning.layouts import LAYOUTS, cell_in_words


def test_every_design_can_be_read_and_planned_and_has_instructions_of_its_own():
    assert set(SHAPES) == set(LAYOUTS) == set(DESIGNS)
    plans = [Study(design=name, samples=2, replicates=3) for name in DESIGNS]
    for describe in drafted, cell_in_words:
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
