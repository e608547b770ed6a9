from django.urls import path

from reports.views import everyday

app_name = "precision"
urlpatterns = [
    path("studies/<slug:slug>/precision/", everyday.questions, name="questions"),
    path("studies/<slug:slug>/precision/publish/", everyday.publish, name="publish"),
    path("precision/<slug:key>/", everyday.public, name="public"),
]
