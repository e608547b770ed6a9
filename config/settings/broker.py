"""The settings of the queue's broker: Redis, or this process's memory."""

import os
import ssl
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

_REQUIREMENTS = {
    "required": ssl.CERT_REQUIRED,
    "optional": ssl.CERT_OPTIONAL,
    "none": ssl.CERT_NONE,
}


def broker_settings() -> dict[str, Any]:
    if not (address := os.environ.get("REDIS_URL")):
        return {
            "CELERY_BROKER_URL": "memory://localhost/",
            "CELERY_BROKER_TRANSPORT_OPTIONS": {"polling_interval": 0.05},
        }
    found: dict[str, Any] = {
        "CELERY_BROKER_URL": address,
        "CELERY_BROKER_TRANSPORT_OPTIONS": {
            "socket_connect_timeout": 5,
            "socket_timeout": 10,
            "socket_keepalive": True,
        },
    }
    if (parts := urlsplit(address)).scheme == "rediss":
        # Kombu would let any ssl_ option in the address displace all of ours.
        query = dict(parse_qsl(parts.query))
        options = {name: query.pop(name) for name in list(query) if name.startswith("ssl_")}
        found["CELERY_BROKER_URL"] = parts._replace(query=urlencode(query)).geturl()
        found["CELERY_BROKER_USE_SSL"] = options | _checks(options)
    return found


def _checks(options: dict[str, str]) -> dict[str, Any]:
    """Unasked, Kombu checks no certificate, and redis-py before version 6 no host name."""
    word = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    requirement = _REQUIREMENTS.get(word, ssl.CERT_REQUIRED)
    waived = options.get("ssl_check_hostname", "").lower() == "false"
    return {
        "ssl_cert_reqs": requirement,
        "ssl_check_hostname": requirement != ssl.CERT_NONE and not waived,
    }
