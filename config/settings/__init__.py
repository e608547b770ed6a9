"""Django's settings. What an installation may change comes from the environment."""

import os
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import django_stubs_ext
import environ
from django.http.request import split_domain_port

import config.celery  # noqa: F401  Whatever loads Django must queue its jobs on our Celery app.
from config.environment import boolean, networks
from config.environment.mail import mail_settings
from config.settings.api import (
    API_REQUESTS_A_MINUTE,  # noqa: F401
    REST_FRAMEWORK,  # noqa: F401
    SPECTACULAR_SETTINGS,  # noqa: F401
)
from config.settings.broker import broker_settings

django_stubs_ext.monkeypatch()
env = environ.Env()

ASSETS = Path(__file__).resolve().parents[2]
DATA = Path(env.str("RINGTRIAL_DATA", "ringtrial-data"))

DEMO = env.bool("RINGTRIAL_DEMO", False)
DEMO_PASSWORD = "ringtrial-demo" if DEMO else ""
DEBUG = env.bool("RINGTRIAL_DEBUG", False)
_key_file = DATA / "secret-key"
# `env` would take a key that begins with $ for the name of another variable.
SECRET_KEY = os.environ.get("SECRET_KEY") or (
    _key_file.read_text(encoding="utf-8") if _key_file.exists() else ""
)

SITE_URL = env.str("SITE_URL", "http://127.0.0.1:8000").rstrip("/")
_site = urlsplit(SITE_URL)
ALLOWED_HOSTS = [split_domain_port(_site.netloc)[0], "localhost", "127.0.0.1", "[::1]"]
CSRF_TRUSTED_ORIGINS = [f"{_site.scheme}://{_site.netloc}"]
_https = _site.scheme == "https"
# Ringtrial speaks plain HTTP, so an HTTPS address means that a proxy stands before it.
TRUSTED_PROXIES = networks("TRUSTED_PROXIES", "127.0.0.1,::1" if _https else "")

INSTALLED_APPS = [
    "portal",
    "reports",
    "analysis",
    "submissions",
    "studies",
    "accounts",
    "jobs",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "bootstrap",
    "django_htmx",
    "drf_spectacular_sidecar",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
]
MIDDLEWARE = [
    "config.server.proxies.behind_proxy",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "accounts.second_factor.RequireSecondFactorMiddleware",
]
ROOT_URLCONF = "config.urls"
_folders = [f"django.template.loaders.{name}.Loader" for name in ("filesystem", "app_directories")]
_loaders = [("config.templating.Loader", _folders)]
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "OPTIONS": {
            "loaders": _loaders,
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "portal.context_processors.installation",
                "accounts.second_factor.context",
            ],
            "builtins": ["django.templatetags.static", "portal.templatetags.wording"],
        },
    },
    {
        "NAME": "text",
        "BACKEND": "config.templating.TextTemplates",
        "DIRS": [ASSETS / "templates"],
        "OPTIONS": {
            "loaders": _loaders,
            "autoescape": False,
            "builtins": ["portal.templatetags.wording"],
        },
    },
]
FORM_RENDERER = "config.form_renderer.Renderer"

if "DATABASE_URL" in env:
    DATABASES: dict[str, Any] = {
        # A kept connection is tried before each use, since the database may have restarted.
        "default": {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True, **env.db_url()}
    }
    DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 10)
else:
    DATABASES = {
        "default": {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA / "ringtrial.sqlite3"}
    }
    DATABASES["default"]["OPTIONS"] = {
        # A deferred transaction that later writes fails at once instead of waiting its turn.
        "transaction_mode": "IMMEDIATE",
        "timeout": 60,
        # FULL: a submission that was acknowledged survives a power cut.
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
# Sign-in throttling counts here, so every web process must see the same cache.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "cache",
        # A full cache drops entries, which would wipe the counts. The sweep clears expired ones.
        "OPTIONS": {"MAX_ENTRIES": 10_000_000},
    }
}

EMBEDDED_WORKERS = "REDIS_URL" not in env
globals().update(broker_settings())

SENDS_MAIL = "EMAIL_URL" in env
globals().update(mail_settings(_site.hostname or ""))

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS: list[dict[str, Any]] = [
    {
        "NAME": "django.contrib.auth.password_validation.MinimumLengthValidator",
        "OPTIONS": {"min_length": 12},
    },
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "home"
ACCOUNT_ADAPTER = "accounts.adapter.AccountAdapter"
ACCOUNT_FORMS = {
    "login": "accounts.forms.SignInForm",
    "change_password": "accounts.forms.ChangePasswordForm",
    "reset_password": "accounts.forms.ForgottenPasswordForm",
    "reset_password_from_key": "accounts.forms.ChoosePasswordForm",
    "reauthenticate": "accounts.forms.PasswordAgainForm",
    "request_login_code": "accounts.sign_in_codes.RequestCodeForm",
    "confirm_login_code": "accounts.sign_in_codes.MailedCodeForm",
}
ACCOUNT_LOGIN_BY_CODE_ENABLED = True
ACCOUNT_LOGIN_BY_CODE_FORMAT = {"length": 8, "numeric": True}  # Every keyboard has digits.
ACCOUNT_LOGIN_BY_CODE_TIMEOUT = 15 * 60
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*"]
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_SESSION_REMEMBER = True
ACCOUNT_REAUTHENTICATION_METHODS = ["password"]
# A whole institute may share one network address; `key` is the account.
ACCOUNT_RATE_LIMITS = {
    "login": "300/m/ip",
    "login_failed": "30/m/ip,5/5m/key",
    "reset_password": "20/m/ip,5/h/key",
    "request_login_code": "20/m/ip,3/5m/key,30/d/key",  # Each code bears three guesses.
}
REQUIRE_SECOND_FACTOR = boolean("REQUIRE_SECOND_FACTOR")
MFA_ADAPTER = "accounts.second_factor.SecondFactorAdapter"
MFA_FORMS = {
    "authenticate": "accounts.forms.CodeForm",
    "activate_totp": "accounts.forms.FirstCodeForm",
}
MFA_TOTP_ISSUER = "Ringtrial"
MFA_TOTP_TOLERANCE = 1  # A code that changes while it is typed still counts.
MFA_RECOVERY_CODES_SHOW_ONCE = True
MFA_ALLOW_UNVERIFIED_EMAIL = True  # We do not keep allauth's own record of addresses.

# Browsers share cookies between ports, and the demo often runs beside a real installation.
SESSION_COOKIE_NAME = "ringtrial_demo" if DEMO else "__Host-ringtrial" if _https else "ringtrial"
SESSION_COOKIE_AGE = 12 * 3600
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = _https
SECURE_SSL_HOST = _site.netloc
SECURE_REDIRECT_EXEMPT = ["^healthz$"]
SECURE_HSTS_SECONDS = 365 * 86400 if _https else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = _https
# A path may hold a token; see `accounts.decorators.personal_page`.
SECURE_REFERRER_POLICY = "strict-origin"
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],  # Bootstrap draws its controls with data: images.
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}
# A grid of results is one field a result.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 100_000
DATA_UPLOAD_MAX_MEMORY_SIZE = 20_000_000

LANGUAGE_CODE = "en-gb"
USE_I18N = False
TIME_ZONE = "UTC"

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS / "static"]
WHITENOISE_USE_FINDERS = True

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"line": {"()": "config.log_format.Formatter"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "line"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "ERROR"},
        "django.security.csrf": {"level": "WARNING"},  # It shows a proxy that is set up wrongly.
        **{name: {"level": "WARNING" if DEMO else "INFO"} for name in ("accounts", "jobs")},
        "waitress.queue": {"level": "ERROR"},
    },
}
