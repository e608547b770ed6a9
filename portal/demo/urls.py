from django.urls import path

from portal.demo import views

app_name = "demo"
urlpatterns = [
    path("", views.welcome, name="welcome"),
    path("enter/<str:role>/", views.enter, name="enter"),
]
