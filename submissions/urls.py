from django.urls import include, path

from submissions.views import checking, entering, files, queries, receipts, steps, tasklist

app_name = "submissions"
_laboratory = [
    path("", tasklist.tasks, name="tasks"),
    path("taking-part/", steps.taking_part, name="taking_part"),
    path("instructions/", steps.instructions, name="instructions"),
    path("samples/", steps.samples, name="samples"),
    path("enter/", entering.grid, name="grid"),
    path("details/", entering.details, name="details"),
    path("save/", entering.save, name="save"),
    path("template/", files.template, name="template"),
    path("upload/", files.upload, name="upload"),
    path("upload/<int:number>/", files.confirm_upload, name="confirm_upload"),
    path("files/<int:number>/", files.attachment, name="attachment"),
    path("check/", checking.check, name="check"),
    path("discard/", checking.discard, name="discard"),
    path("versions/<int:number>/", receipts.receipt, name="receipt"),
    path("versions/<int:number>/test-report/", receipts.test_report, name="test_report"),
]
urlpatterns = [
    path("results/<str:code>/", include(_laboratory)),
    path("queries/", queries.listing, name="queries"),
    path("queries/new/", queries.new, name="new_query"),
    path("queries/<int:number>/", queries.one, name="query"),
    path("queries/<int:number>/withdraw/", queries.withdraw, name="withdraw_query"),
]
