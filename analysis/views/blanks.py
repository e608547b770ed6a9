"""The false positives on a measurand's blanks."""

from django.http import HttpResponse

from accounts.decorators import AuthenticatedRequest
from analysis.blanks import blanks_of
from analysis.views.workbench import Workbench, workbench_page
from ringtrial.documents.blanks import blank_counts, blank_results
from ringtrial.documents.numbers import NumberFormatter


@workbench_page()
def blanks(request: AuthenticatedRequest, workbench: Workbench) -> HttpResponse:
    found = blanks_of(workbench.state.study, workbench.state.measurand)
    tables = (blank_counts(found), blank_results(found, NumberFormatter())) if found else ()
    return workbench.page("blanks", tables=workbench.html(*tables))
