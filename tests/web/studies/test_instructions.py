from studies.instructions import drafted, in_sections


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
