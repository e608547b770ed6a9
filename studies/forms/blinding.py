"""Checking that the coordinator's text holds no name or sample code that would unblind anyone."""

from django import forms

from studies.blinding import Names
from studies.models import Sample, Study
from studies.sample_codes import codes_in


def despite_names() -> forms.BooleanField:
    return forms.BooleanField(label="I have checked, and this gives nobody away", required=False)


def names_nobody(form: forms.Form, study: Study, readers: str, *fields: str) -> bool:
    """Check these fields of a valid form. A name or sample code adds an error and an override box.

    For the coordinator alone: telling anyone else that a word is a name would give it away.
    """
    if form.data.get("despite_names"):
        return True
    names, samples = Names(study), Sample.objects.filter(laboratory__study=study)
    for field in fields:
        text = form.cleaned_data[field]
        quoted = codes_in(text)
        coded = [
            code
            for records in (samples, study.withdrawn_samples)
            for code in records.filter(code__in=quoted).values_list("code", flat=True)
        ]
        if found := [*names.found_in(text), *coded]:
            form.add_error(
                field,
                f"Take out “{'”, “'.join(found)}”: {readers} will read this. Or confirm below that "
                "it gives nobody away.",
            )
            form.fields["despite_names"] = despite_names()
    return not form.errors
