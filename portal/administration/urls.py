from django.urls import path

from portal.administration import views

app_name = "administration"
urlpatterns = [
    path("people/<int:pk>/anonymise/", views.anonymise, name="anonymise"),
    path("jobs/", views.jobs_and_mail, name="work"),
    path("jobs/retry/", views.retry, name="retry_all"),
    path("jobs/<int:pk>/retry/", views.retry, name="retry"),
    path("jobs/test-mail/", views.test_mail, name="test_mail"),
]
