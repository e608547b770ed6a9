from django.urls import include, path, re_path

from analysis.api import views as analysis
from portal.api import schema
from portal.api import views as imports
from reports.api import views as reports
from studies.api import questionnaire
from studies.api import views as studies
from submissions.api.views import laboratories, practice, submissions

of_a_laboratory = [
    path("samples/", laboratories.SampleListView.as_view(), name="samples"),
    path("practice/", practice.PracticeView.as_view(), name="practice"),
    path("submissions/", submissions.SubmissionListView.as_view(), name="submissions"),
    path(
        "submissions/<int:number>/", submissions.SubmissionDetailView.as_view(), name="submission"
    ),
    path("answers/", questionnaire.NewAnswersView.as_view(), name="send_answers"),
    path("uploads/", submissions.UploadView.as_view(), name="uploads"),
]
of_a_study = [
    path("", studies.StudyDetailView.as_view(), name="study"),
    path("measurands/", studies.MeasurandListView.as_view(), name="measurands"),
    path("levels/", laboratories.LevelListView.as_view(), name="levels"),
    path("homogeneity/", studies.HomogeneityCheckListView.as_view(), name="homogeneity"),
    path("laboratories/", laboratories.LaboratoryListView.as_view(), name="laboratories"),
    path("laboratories/<str:code>/", include(of_a_laboratory)),
    path("documents/", questionnaire.DocumentListView.as_view(), name="documents"),
    path("documents/<int:document>/", questionnaire.DocumentContentView.as_view(), name="document"),
    path("questions/", questionnaire.QuestionnaireItemListView.as_view(), name="questions"),
    path("answers/", questionnaire.AnswerListView.as_view(), name="answers"),
    path("queries/", laboratories.QueryListView.as_view(), name="queries"),
    path("decisions/", analysis.DecisionListView.as_view(), name="decisions"),
    path("blanks/", analysis.BlankListView.as_view(), name="blanks"),
    path("runs/", analysis.RunListView.as_view(), name="runs"),
    path("runs/<int:id>/", analysis.RunDetailView.as_view(), name="run"),
    path("reports/", reports.ReportListView.as_view(), name="reports"),
    path("reports/<int:number>/", reports.ReportDetailView.as_view(), name="report"),
    path("reports/<int:number>/pdf/", reports.ReportPdfView.as_view(), name="pdf"),
]
first_version = [
    path("schema/", schema.schema, name="schema"),
    path("docs/", schema.docs, name="docs"),
    path("studies/", studies.StudyListView.as_view(), name="studies"),
    path("studies/<slug:slug>/", include(of_a_study)),
    path("imports/", imports.ImportListView.as_view(), name="imports"),
    path("imports/<uuid:key>/", imports.ImportDetailView.as_view(), name="import"),
]
app_name = "api"
urlpatterns = [
    path("v1/", include(first_version)),
    re_path("", schema.unknown, name="unknown"),
]
