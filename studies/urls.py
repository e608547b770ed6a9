from django.urls import path

from studies.views import invitation

app_name = "studies"
urlpatterns = [
    path("invitations/<str:token>/", invitation.invitation, name="invitation"),
]
