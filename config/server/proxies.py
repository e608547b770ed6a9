"""Middleware that takes the client's address and scheme from proxies in TRUSTED_PROXIES."""

import logging
from collections.abc import Callable
from ipaddress import IPv4Address, IPv6Address, ip_address
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest, HttpResponse

logger = logging.getLogger(__name__)

Handler = Callable[[HttpRequest], HttpResponse]


def behind_proxy(respond: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        site, meta = urlsplit(settings.SITE_URL), request.META
        peer = _address(meta["REMOTE_ADDR"])
        hops, scheme = meta.get("HTTP_X_FORWARDED_FOR", ""), meta.get("HTTP_X_FORWARDED_PROTO", "")
        if request.path == "/healthz":  # A load balancer asks by number, not by name.
            meta["HTTP_HOST"] = site.netloc
        elif peer and _trusted(peer):
            meta["REMOTE_ADDR"] = str(_client(peer, hops))
            meta["HTTP_HOST"] = site.netloc
            meta["wsgi.url_scheme"] = "http" if scheme == "http" else site.scheme
        elif site.scheme == "https" and (hops or scheme):  # It would be redirected for ever.
            advice = f"If {peer} is this installation's proxy, add it to TRUSTED_PROXIES."
            logger.warning("A forwarded request was refused. %s", advice)
            return HttpResponse(f"{advice}\n", "text/plain", status=400)
        return respond(request)

    return middleware


def _client(peer: IPv4Address | IPv6Address, hops: str) -> IPv4Address | IPv6Address:
    """Each proxy appends whom it heard from. What stands before the first stranger may be forged."""
    for hop in reversed(hops.split(",")):
        if not _trusted(peer) or (earlier := _address(hop)) is None:
            break
        peer = earlier
    return peer


def _trusted(address: IPv4Address | IPv6Address) -> bool:
    return any(address in network for network in settings.TRUSTED_PROXIES)


def _address(text: str) -> IPv4Address | IPv6Address | None:
    text = text.strip()
    if text.startswith("["):  # Some proxies add the port.
        text = text[1:].partition("]")[0]
    elif text.count(":") == 1:
        text = text.partition(":")[0]
    try:
        address = ip_address(text.partition("%")[0])
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address
