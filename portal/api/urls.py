from django.urls import include, path, re_path

from analysis import api as analysis
from portal.api import description, imports
from reports import api as reports
from studies.api import homogeneity, plan
from submissions.api import laboratories, queries, submissions

of_a_laboratory = [
    path("samples/", laboratories.Samples.as_view(), name="samples"),
    path("submissions/", submissions.Submissions.as_view(), name="submissions"),
    path("submissions/<int:number>/", submissions.OneSubmission.as_view(), name="submission"),
    path("uploads/", submissions.Uploads.as_view(), name="uploads"),
]
of_a_study = [
    path("", plan.OneStudy.as_view(), name="study"),
    path("measurands/", plan.Measurands.as_view(), name="measurands"),
    path("levels/", laboratories.Levels.as_view(), name="levels"),
    path("homogeneity/", homogeneity.Checks.as_view(), name="homogeneity"),
    path("laboratories/", laboratories.Laboratories.as_view(), name="laboratories"),
    path("laboratories/<str:code>/", include(of_a_laboratory)),
    path("queries/", queries.Queries.as_view(), name="queries"),
    path("decisions/", analysis.Decisions.as_view(), name="decisions"),
    path("runs/", analysis.Runs.as_view(), name="runs"),
    path("runs/<int:id>/", analysis.OneRun.as_view(), name="run"),
    path("reports/", reports.Reports.as_view(), name="reports"),
    path("reports/<int:number>/", reports.OneReport.as_view(), name="report"),
    path("reports/<int:number>/pdf/", reports.Pdf.as_view(), name="pdf"),
]
first_version = [
    path("schema/", description.schema, name="schema"),
    path("docs/", description.docs, name="docs"),
    path("studies/", plan.Studies.as_view(), name="studies"),
    path("studies/<slug:slug>/", include(of_a_study)),
    path("imports/", imports.Imports.as_view(), name="imports"),
    path("imports/<uuid:key>/", imports.OneImport.as_view(), name="import"),
]
app_name = "api"
urlpatterns = [
    path("v1/", include(first_version)),
    re_path("", description.unknown, name="unknown"),
]
