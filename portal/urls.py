from django.urls import path

from portal import views

urlpatterns = [
    path("", views.home, name="home"),
    path("healthz", views.health, name="health"),
    path("studies/<slug:slug>/", views.overview, name="overview"),
]
