"""Checking that a text holds nothing that would unblind a laboratory or a sample."""

from collections.abc import Callable, Iterable

from django import forms

from studies.blinding import Names, sample_secrets_in
from studies.models import Sample, Study
from studies.sample_codes import codes_in

Check = Callable[[str], str]  # from a text to the warning on it, if there is one


def despite_names(label: str = "I have checked, and this gives nobody away") -> forms.BooleanField:
    return forms.BooleanField(label=label, required=False)


def names_nobody(form: forms.Form, study: Study, readers: str, *fields: str) -> bool:
    """Check these fields of a valid form. A name or sample code adds an error and an override box.

    For the coordinator alone: telling anyone else that a word is a name would give it away.
    """
    return passes(form, fields, [_names_check(study, readers)], despite_names())


def fit_for_laboratories(form: forms.Form, study: Study, *fields: str, to_all: bool) -> bool:
    """Like `names_nobody`, for the coordinator's words to one laboratory or to all."""
    checks = [_names_check(study, "every laboratory")] if to_all else []
    checks.append(samples_check(study, knows_key=True))
    return passes(
        form, fields, checks, despite_names("I have checked, and this gives nothing away")
    )


def passes(
    form: forms.Form, fields: Iterable[str], checks: list[Check], box: forms.BooleanField
) -> bool:
    """Show every warning at once, since the one `box` overrides them all."""
    if form.data.get("despite_names"):
        return True
    for field, text in [(field, form.cleaned_data[field]) for field in fields]:
        for warning in filter(None, (check(text) for check in checks)):
            form.add_error(field, warning)
            form.fields["despite_names"] = box
    return not form.errors


def samples_check(study: Study, *, knows_key: bool) -> Check:
    def check(text: str) -> str:
        if not (found := sample_secrets_in(text, study, knows_key=knows_key)):
            return ""
        return (
            f"Take out “{'”, “'.join(found)}”. It could tell a laboratory what its samples are, or "
            "which of them belong together. Or confirm below that it cannot."
        )

    return check


def _names_check(study: Study, readers: str) -> Check:
    names = Names(study)

    def check(text: str) -> str:
        quoted, samples = codes_in(text), Sample.objects.filter(laboratory__study=study)
        coded = [
            code
            for records in (samples, study.withdrawn_samples)
            for code in records.filter(code__in=quoted).values_list("code", flat=True)
        ]
        if not (found := [*names.found_in(text), *coded]):
            return ""
        return (
            f"Take out “{'”, “'.join(found)}”: {readers} will read this. Or confirm below that it "
            "gives nobody away."
        )

    return check
