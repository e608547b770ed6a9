from django.urls import path

from reports.views import calculator

app_name = "precision"
urlpatterns = [
    path("studies/<slug:slug>/precision/", calculator.questions, name="questions"),
    path("studies/<slug:slug>/precision/publish/", calculator.publish, name="publish"),
    path("precision/<slug:key>/", calculator.public, name="public"),
]
