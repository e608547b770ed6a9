from allauth.account import urls as allauth
from django.urls import URLPattern, include, path

from accounts import views

# Of django-allauth's pages, only these: people are invited, and an address is their identity.
SIGN_IN_PAGES = {
    "account_login",
    "account_logout",
    "account_inactive",
    "account_change_password",
    "account_reset_password",
    "account_reset_password_done",
    "account_reset_password_from_key",
    "account_reset_password_from_key_done",
}
sign_in = [
    page
    for page in allauth.urlpatterns
    if isinstance(page, URLPattern) and page.name in SIGN_IN_PAGES
]
own = [
    path("setup/<str:token>/", views.setup, name="setup"),
    path("accounts/", views.account, name="account"),
    path("administration/", views.people, name="people"),
]
urlpatterns = [
    path("accounts/", include(sign_in)),
    path("", include((own, "accounts"))),
]
