from django.urls import include, path

from analysis.views import blanks, cells, decisions, estimates, history, overview, plots, scrutiny

app_name = "analysis"
_OF_A_MEASURAND = [
    path("", scrutiny.findings, name="findings"),
    path("results/", scrutiny.results, name="results"),
    path("tests/", scrutiny.tests, name="tests"),
    path("blanks/", blanks.blanks, name="blanks"),
    path("decisions/", decisions.decisions, name="decisions"),
    path("estimates/", estimates.estimates, name="estimates"),
    path("final/", estimates.final, name="final"),
    path("runs/", history.runs, name="runs"),
    path("cell/", cells.cell, name="cell"),
    path("effect/", cells.effect, name="effect"),
    path("working/", scrutiny.working, name="working"),
    path("figure/<str:slot>/", plots.fragment, name="figure"),
    path("plots/<str:key>.<str:format>", plots.file, name="plot"),
    path("news/", history.news, name="news"),
    path("retry/<int:job>/", history.retry, name="retry"),
]
urlpatterns = [
    path("analysis/", overview.workbench, name="workbench"),
    path("analysis/<int:measurand>/", include(_OF_A_MEASURAND)),
]
