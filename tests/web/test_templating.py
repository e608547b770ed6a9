"""What a text template renders is text, wherever it is then put."""

import pytest
from django.conf import settings
from django.template import TemplateDoesNotExist, engines
from django.template.loader import get_template, render_to_string

TYPED = "Is <LOQ & <b>'so'</b>?"
CHANGED = "accounts/emails/changed.txt"


def test_text_is_as_typed_in_mail_and_escaped_in_a_page():
    body = render_to_string(CHANGED, {"change": TYPED})
    assert TYPED in body
    page = engines["django"].from_string("{{ body }}{{ body|linebreaksbr }}").render({"body": body})
    assert page.count("Is &lt;LOQ &amp; &lt;b&gt;&#x27;so&#x27;&lt;/b&gt;?") == 2


@pytest.mark.parametrize("tag", ["include", "extends"])
@pytest.mark.parametrize(("engine", "name"), [("django", CHANGED), ("text", "forms/form.html")])
def test_neither_engine_takes_in_the_others_templates(tag, engine, name):
    assert get_template(name).backend.name != engine
    with pytest.raises(TemplateDoesNotExist):
        engines[engine].from_string(f'{{% {tag} "{name}" %}}').render()


def test_allauths_own_text_is_not_trusted_either():
    message = render_to_string("account/messages/email_confirmed.txt", {"email": TYPED})
    assert TYPED in message and type(message) is str


def test_no_template_switches_escaping():
    templates = (settings.ASSETS / "templates").rglob("*.*")
    assert [path for path in templates if "autoescape" in path.read_text(encoding="utf-8")] == []
