from allauth.account import urls as allauth
from django.urls import URLPattern, include, path

from accounts.views import own, people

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
pages = [
    path("setup/<str:token>/", own.setup, name="setup"),
    path("accounts/", own.account, name="account"),
    path("administration/", people.people, name="people"),
    path("administration/people/<int:pk>/", people.person, name="person"),
    path("administration/people/<int:pk>/confirm/", people.confirm, name="confirm"),
    path("administration/people/<int:pk>/link/", people.link, name="link"),
]
urlpatterns = [
    path("accounts/", include(sign_in)),
    path("", include((pages, "accounts"))),
]
