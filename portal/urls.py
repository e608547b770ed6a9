from django.urls import include, path

from portal import views
from portal.audit_trail import views as audit_trail
from portal.collection import reminder_views
from portal.collection import views as collection
from portal.importing import views as importing

study = [
    path("", views.overview, name="overview"),
    path("collection/", collection.grid, name="collection"),
    path("collection/close/", collection.close, name="close"),
    path("collection/close/<str:code>/", collection.close_for, name="close_for"),
    path("collection/reopen/", collection.reopen, name="reopen"),
    path("collection/remind/", reminder_views.remind, name="remind"),
    path("collection/import/", importing.more, name="import_more"),
    path("collection/import/<uuid:key>/", importing.original, name="import_original"),
    path("audit/", audit_trail.trail, name="trail"),
]
urlpatterns = [
    path("", views.home, name="home"),
    path("healthz", views.health, name="health"),
    path("studies/import/", importing.start, name="import"),
    path("studies/import/<uuid:key>/", importing.check, name="import_check"),
    path("studies/import/<uuid:key>/design/", importing.change_design, name="import_design"),
    path("studies/import/<uuid:key>/retry/", importing.try_again, name="import_retry"),
    path("studies/<slug:slug>/", include(study)),
]
