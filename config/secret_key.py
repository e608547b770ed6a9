"""Checking that the secret key is the one with which the database has been used."""

import os

from allauth.mfa.models import Authenticator
from django.conf import settings
from django.contrib.sessions.backends.db import SessionStore
from django.contrib.sessions.models import Session
from django.core.signing import BadSignature, Signer
from django.db import connection
from django.db.models import Model
from django.utils.crypto import salted_hmac

from accounts.models import KeyFingerprint
from config.installation import CHANGING_THE_KEY, KEY_FILE, lost_key, stored_key
from jobs.encryption import decrypt


def current_key() -> str:
    """Return the key in force, which is empty if it is lost."""
    return os.environ.get("SECRET_KEY") or stored_key(settings.DATA)


def check_key() -> None:
    """Exit, saying how to recover, unless the key is the database's own. It writes nothing."""
    if not current_key():
        raise lost_key(settings.DATA)
    if not key_fits():
        raise SystemExit(f"{_recovery()}\n{CHANGING_THE_KEY}")


def key_fits() -> bool:
    if recorded := _recorded():
        return recorded == _fingerprint(settings.SECRET_KEY)
    evidence = _evidence()
    return any(evidence) or not evidence


def record_key() -> None:
    if _recorded() != (digest := _fingerprint(settings.SECRET_KEY)):
        KeyFingerprint.objects.update_or_create(pk=1, defaults={"digest": digest})


def readable_apps() -> list[bool]:
    """Return, for each authenticator app, whether the key in force decrypts its secret."""
    if not _exists(Authenticator):
        return []
    apps = Authenticator.objects.filter(type=Authenticator.Type.TOTP)
    return [decrypt(data["secret"]) is not None for data in apps.values_list("data", flat=True)]


def _fingerprint(key: str) -> str:
    return salted_hmac("ringtrial.key-fingerprint", "", key, algorithm="sha256").hexdigest()


def _recorded() -> str | None:
    if not _exists(KeyFingerprint):
        return None
    return KeyFingerprint.objects.values_list("digest", flat=True).first()


def _evidence() -> list[bool]:
    """Try the key on stored secrets and a session: the first release recorded no fingerprint."""
    found = readable_apps()
    if _exists(Session) and (latest := Session.objects.order_by("expire_date").last()):
        try:
            Signer(salt=SessionStore().key_salt).unsign(latest.session_data)
            found.append(True)
        except BadSignature:
            found.append(False)
    return found


def _exists(model: type[Model]) -> bool:
    return model._meta.db_table in connection.introspection.table_names()


def _recovery() -> str:
    file, from_environment = settings.DATA / KEY_FILE, "SECRET_KEY" in os.environ
    source = "SECRET_KEY" if from_environment else f"The key in {file}"
    fault = f"{source} is not the secret key of this database."
    if _recorded() == _fingerprint(current_key().strip("\ufeff \t\r\n\"'")):
        return (
            f"{fault} It has something added, such as a line end, a space or quotes. Remove that."
        )
    if not from_environment:
        return (
            f"{fault}\nCopy the file `secret-key` out of a backup, which is a zip file, into its "
            "place. If the key was given in SECRET_KEY, set that again."
        )
    if connection.vendor == "sqlite" and _recorded() == _fingerprint(stored_key(settings.DATA)):
        return f"{fault} The right one is in {file}, so unset SECRET_KEY."
    return f"{fault}\nSet it to the text of the file `secret-key` in a backup, which is a zip file."
