from django.conf import settings
from django.urls import include, path

urlpatterns = [
    path("api/", include("portal.api.urls")),
    path("", include("accounts.urls")),
    path("administration/", include("portal.administration.urls")),
    path("", include("studies.urls")),
    path("", include("portal.urls")),
    path("", include("reports.public_urls")),
    path("studies/<slug:slug>/", include("submissions.urls")),
    path("studies/<slug:slug>/", include("analysis.urls")),
    path("studies/<slug:slug>/", include("reports.urls")),
]
if settings.DEMO:
    urlpatterns.append(path("demo/", include("portal.demo.urls")))

handler400 = "config.error_views.bad_request"
handler500 = "config.error_views.server_error"
