"""All that one role can read of a study, in a form that can be compared."""

import re
from difflib import unified_diff

from jobs.models import Job
from tests.web.access.routes import routes
from tests.web.access.texts import text_of
from tests.web.factories import run_jobs

_EACH_TIME = re.compile(
    r'((?:csrfmiddlewaretoken|seal|previewed)" value=|x-csrftoken": )"\w+"'
    r"|\d{4}-\d\d-\d\dt[\d:]+z|term-\w{8}"
)


def comparable(response):
    """A test of its own must show that each seal, which is left out here, needs the secret key."""
    return _EACH_TIME.sub("", text_of(response.getvalue()))


def _finished(client, address):
    """Fetch it until the workers have made all of it."""
    for _ in range(6):
        response = client.get(address, follow=True)
        if not Job.objects.filter(state=Job.State.QUEUED).exists():
            break
        run_jobs()
    return response


def received(client, role, things):
    """Return the text at each of the role's addresses that these things can fill."""
    addresses = [
        route.address(things)
        for route in routes()
        if isinstance(route.right, dict)
        and role in route.right
        and set(route.needs) <= things.keys()
    ]
    return {address: comparable(_finished(client, address)) for address in addresses}


def differences(old, new):
    """Return the lines that changed, by address."""
    return {
        address: "\n".join(unified_diff(old[address].splitlines(), text.splitlines(), n=0))
        for address, text in new.items()
        if text != old[address]
    }
