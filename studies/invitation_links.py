"""The personal links by which an invited person joins: in the invitation, and in later letters."""

import hashlib
import re
import secrets
from typing import NamedTuple
from urllib.parse import quote

from django.template.loader import render_to_string
from django.urls import reverse

from jobs.mail.delivery import SECRET, site_link
from studies.models import Letter, Study


class PersonalLink(NamedTuple):
    url: str
    token_hash: str  # all that is stored of it


def new_link() -> PersonalLink:
    token = secrets.token_urlsafe(24)
    return PersonalLink(site_link(reverse("studies:invitation", args=[token])), hash_token(token))


def hash_token(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def with_personal_links(study: Study, body: str) -> str:
    """Return a letter for someone who has not joined: each link to this site first lets them join.

    A link within another address stays as it is, or that other site would be given the secret.
    """
    to_this_site = rf"(?<!\S){re.escape(site_link(''))}(/\S*?)(?=[.,;:!?)]*(?!\S))"
    if not re.search(to_this_site, body):
        body = f"{body.rstrip()}\n\n{site_link(study.get_absolute_url())}"
    body = re.sub(to_this_site, lambda link: f"{SECRET}?next={quote(link[1])}", body)
    context = {"body": body.rstrip(), "days": Letter.LINK_VALIDITY.days}
    return render_to_string("studies/emails/not_joined.txt", context)
