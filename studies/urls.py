from django.urls import path

from studies.views import instructions, invitation

app_name = "studies"
urlpatterns = [
    path("invitations/<str:token>/", invitation.invitation, name="invitation"),
    path("studies/<slug:slug>/method/", instructions.method_file, name="method_file"),
    path("studies/<slug:slug>/messages/", instructions.method_file, name="messages"),
    path("studies/<slug:slug>/samples/", instructions.method_file, name="samples"),
]
