from django.urls import path

from submissions.views import queries, tasklist

app_name = "submissions"
urlpatterns = [
    path("results/<str:code>/", tasklist.tasks, name="tasks"),
    path("queries/", queries.listing, name="queries"),
    path("queries/<int:number>/", queries.one, name="query"),
]
