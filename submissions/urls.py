from django.urls import include, path

from submissions.views import (
    details,
    draft_page,
    files,
    grid,
    practice_round,
    practice_tries,
    preparation,
    queries,
    receipts,
    scope,
    submit,
    taking_part,
    task_list,
)

app_name = "submissions"
_laboratory = [
    path("", task_list.tasks, name="tasks"),
    path("taking-part/", taking_part.taking_part, name="taking_part"),
    path("instructions/", preparation.instructions, name="instructions"),
    path("samples/", preparation.samples, name="samples"),
    path("practice/", practice_tries.practice, name="practice"),
    path("enter/", grid.grid, name="grid"),
    path("details/", details.details, name="details"),
    path("save/", draft_page.save, name="save"),
    path("paste/", grid.paste, name="paste"),
    path("template/", files.template, name="template"),
    path("upload/", files.upload, name="upload"),
    path("upload/<int:number>/", files.confirm_upload, name="confirm_upload"),
    path("files/<int:number>/", files.attachment, name="attachment"),
    path("check/", submit.check, name="check"),
    path("discard/", submit.discard, name="discard"),
    path("versions/<int:number>/", receipts.receipt, name="receipt"),
    path("versions/<int:number>/test-report/", receipts.test_report, name="test_report"),
]
urlpatterns = [
    path("results/<str:code>/", include(_laboratory)),
    path("practice/", practice_round.comparison, name="practice_round"),
    path("practice/plan/", practice_round.plan, name="practice_plan"),
    path("practice/parcels/", practice_round.parcels, name="practice_parcels"),
    path("practice/labels/", practice_round.labels, name="practice_labels"),
    path("practice/packing/", practice_round.packing_lists, name="practice_packing"),
    path("plan/who/", scope.assignments, name="assignments"),
    path("plan/sought/", scope.uses, name="uses"),
    path("queries/", queries.query_list, name="queries"),
    path("queries/new/", queries.new, name="new_query"),
    path("queries/<int:number>/", queries.query_detail, name="query"),
    path("queries/<int:number>/withdraw/", queries.withdraw, name="withdraw_query"),
]
