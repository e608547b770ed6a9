"""The form for the instructions and the documents that go with them."""

from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from accounts.conflicts import SharedForm
from studies.actions.documents import other_documents
from studies.forms.fields import file_in_words, long_text
from studies.instructions import instructions_for
from studies.models import File, Study


class DocumentsInput(forms.FileInput):
    allow_multiple_selected = True


class DocumentsField(forms.FileField):
    """Gives a list of files. The action judges each, and names one that is empty."""

    widget = DocumentsInput

    def clean(self, data: Any, initial: Any = None) -> list[UploadedFile]:
        return list(data or [])


class InstructionsForm(SharedForm):
    text = long_text("Instructions", 24, required=False)
    file = forms.FileField(
        label="The method", required=False, help_text="Attach its text, if you may share it."
    )
    detach = forms.BooleanField(required=False)
    documents = DocumentsField(
        label="Other documents",
        required=False,
        help_text="Such as a safety sheet or a form. You can choose several files at once. A file "
        "replaces an attached one of the same name.",
    )

    def __init__(self, data: Any, files: Any, study: Study) -> None:
        super().__init__(data, files, initial={"text": instructions_for(study)})
        self.attached = study.files.filter(pk=study.method_file_id or 0).defer("content").first()
        if self.attached:
            self.fields["detach"].label = f"Take “{self.attached.name}” away"
        else:
            del self.fields["detach"]
        self.others = {f"remove-{file.pk}": file for file in other_documents(study)}
        for name, file in self.others.items():
            self.fields[name] = forms.BooleanField(label=f"Take “{file.name}” away", required=False)
        self.unshared = ("detach", *self.others)

    def document_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name != "text"]

    def to_remove(self) -> list[File]:
        return [file for name, file in self.others.items() if self.cleaned_data[name]]

    def facts(self) -> dict[str, tuple[str, str]]:
        return {"attached": ("The method", file_in_words(self.attached))} | {
            f"document {file.name}": (file.name, file_in_words(file))
            for file in self.others.values()
        }
