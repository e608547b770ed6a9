from allauth.account import views as allauth
from allauth.mfa.base import views as mfa
from allauth.mfa.recovery_codes import views as codes
from allauth.mfa.totp import views as totp
from django.urls import include, path, re_path

from accounts.decorators import personal_page, public_page
from accounts.views import account, people, tokens

# Of django-allauth's pages, only these: people are invited, and an address is their identity.
for_anyone = [
    ("login/", allauth.login, "account_login"),
    ("login/code/", allauth.request_login_code, "account_request_login_code"),
    ("login/code/confirm/", allauth.confirm_login_code, "account_confirm_login_code"),
    ("logout/", allauth.logout, "account_logout"),
    ("inactive/", allauth.account_inactive, "account_inactive"),
    ("password/reset/", allauth.password_reset, "account_reset_password"),
    ("password/reset/done/", allauth.password_reset_done, "account_reset_password_done"),
    (
        "password/reset/key/done/",
        allauth.password_reset_from_key_done,
        "account_reset_password_from_key_done",
    ),
    ("second-factor/code/", mfa.authenticate, "mfa_authenticate"),
]
for_the_owner = [
    ("password/change/", allauth.password_change, "account_change_password"),
    ("password/set/", account.first_password, "account_set_password"),
    ("reauthenticate/", allauth.reauthenticate, "account_reauthenticate"),
    ("second-factor/", account.after_second_factor, "mfa_index"),
    ("second-factor/add/", totp.activate_totp, "mfa_activate_totp"),
    ("second-factor/remove/", totp.deactivate_totp, "mfa_deactivate_totp"),
    ("recovery-codes/", codes.view_recovery_codes, "mfa_view_recovery_codes"),
    ("recovery-codes/new/", codes.generate_recovery_codes, "mfa_generate_recovery_codes"),
]
sign_in = [
    *(path(route, public_page(view), name=name) for route, view, name in for_anyone),
    *(path(route, personal_page(view), name=name) for route, view, name in for_the_owner),
    re_path(
        r"^password/reset/key/(?P<uidb36>[0-9A-Za-z]+)-(?P<key>.+)/$",
        public_page(allauth.password_reset_from_key),
        name="account_reset_password_from_key",
    ),
]
pages = [
    path("setup/<str:token>/", account.setup, name="setup"),
    path("accounts/", account.account, name="account"),
    path("accounts/tokens/", tokens.tokens, name="tokens"),
    path("accounts/tokens/new/", tokens.new, name="new_token"),
    path("accounts/tokens/<int:number>/revoke/", tokens.revoke, name="revoke_token"),
    path("administration/", people.people, name="people"),
    path("administration/people/<int:pk>/", people.person, name="person"),
    path("administration/people/<int:pk>/confirm/", people.confirm, name="confirm"),
    path("administration/people/<int:pk>/link/", people.link, name="link"),
    path("administration/people/<int:pk>/second-factor/", people.clear_second_factor, name="clear"),
]
urlpatterns = [
    path("accounts/", include(sign_in)),
    path("", include((pages, "accounts"))),
]
