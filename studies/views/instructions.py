"""The instructions, the attached method and the questions put to those who enlist."""

from django.http import FileResponse, Http404

from accounts.pages import Request
from studies.access import Access
from studies.models import Role
from studies.pages import download, study_page


@study_page(*Role)
def method_file(request: Request, access: Access) -> FileResponse:
    if (file := access.study.method_file) is None:
        raise Http404
    return download(file.name, file.content)
