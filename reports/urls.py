from django.urls import include, path

from reports.views import comments, feedback, files, final_values, preview, reading, review, writing

app_name = "reports"
of_a_version = [
    path("", review.summary, name="version"),
    path("read/", reading.read, name="read"),
    path("figure/", reading.figure, name="figure"),
    path("changes/", reading.changes, name="changes"),
    path("statement/", reading.statement, name="statement"),
    path("comments/", comments.comments, name="comments"),
    path("comments/<int:comment_id>/resolve/", comments.resolve, name="resolve"),
    path("progress/", review.progress, name="progress"),
    path("remind/", review.remind, name="remind"),
    path("close/", review.close, name="close"),
    path("take-back/", review.take_back, name="take_back"),
    path("pdf/", files.pdf, name="pdf"),
    path("certificate/", files.certificate, name="certificate"),
    path("word/", files.editable, {"kind": "word"}, name="word"),
    path("excel/", files.editable, {"kind": "excel"}, name="excel"),
    path("statement/word/", files.editable, {"kind": "statement"}, name="statement_word"),
    path("evidence/", files.evidence, name="evidence"),
]
urlpatterns = [
    path("report/", writing.report, name="report"),
    path("report/write/<slug:key>/", writing.passage, name="passage"),
    path("report/settings/", writing.settings, name="settings"),
    path("report/remarks/", writing.remarks, name="remarks"),
    path("report/values/<int:measurand_id>/", final_values.final_values, name="values"),
    path("report/preview/", preview.preview, name="preview"),
    path("report/preview/figure/", preview.figure, name="preview_figure"),
    path("report/preview/pdf/", preview.pdf, name="preview_pdf"),
    path("report/preview/changes/", preview.changes, name="preview_changes"),
    path("report/send/", preview.send, name="send"),
    path("report/feedback/", feedback.laboratories, name="feedbacks"),
    path("report/feedback/<str:code>/", feedback.feedback, name="feedback"),
    path("report/feedback/<str:code>/figure/", feedback.figure, name="feedback_figure"),
    path("report/feedback/<str:code>/pdf/", feedback.pdf, name="feedback_pdf"),
    path("report/<int:number>/", include(of_a_version)),
]
