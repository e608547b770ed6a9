"""`python -m tests.releases.opening KEPT DATA` upgrades an installation and puts it to use."""

import json
import lzma
import sys
from hashlib import sha256
from pathlib import Path
from urllib.parse import urlsplit

from django.conf import settings
from django.test import Client

from config.installation import start_existing

LISTS = ("measurands", "levels", "homogeneity", "queries", "decisions")
TABS = ("", "plan/", "participants/", "samples/", "collection/", "analysis/", "report/", "audit/")


def client(**headers):
    return Client(headers={"Host": urlsplit(settings.SITE_URL).netloc, **headers})


def answers(tokens):
    """Return all that the API tells these people of their studies, by address."""
    found = {}

    def ask(address):
        response = asking.get(address)
        assert response.status_code == 200, address
        is_pdf = address.endswith("/pdf/")
        found[address] = sha256(response.getvalue()).hexdigest() if is_pdf else response.json()
        return found[address]

    for token in tokens:
        asking = client(Authorization=f"Bearer {token}")
        for study in asking.get("/api/v1/studies/").json()["results"]:
            at = f"/api/v1/studies/{study['slug']}/"
            for address in (at, *(f"{at}{name}/" for name in LISTS)):
                ask(address)
            for laboratory in ask(f"{at}laboratories/")["results"]:
                submissions = f"{at}laboratories/{laboratory['code']}/submissions/"
                for submission in ask(submissions)["results"]:
                    ask(f"{submissions}{submission['number']}/")
            for run in ask(f"{at}runs/")["results"]:
                ask(f"{at}runs/{run['id']}/")
            for report in ask(f"{at}reports/")["results"]:
                ask(f"{at}reports/{report['number']}/")
                ask(f"{at}reports/{report['number']}/pdf/")
    return found


def differences(then, now, at=""):
    """A later release may add keys, and nothing else."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key in then:
            yield from differences(then[key], now.get(key, "(gone)"), f"{at} {key}")
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for number, pair in enumerate(zip(then, now, strict=True)):
            yield from differences(*pair, f"{at} {number}")
    elif then != now:
        yield f"{at}: {then!r:.60} became {now!r:.60}"


def show_pages(study):
    visitor = client()
    visitor.force_login(study.memberships.filter(role="coordinator").earliest("pk").user)
    versions = (f"report/{version.number}/read/" for version in study.reports.all())
    for page in (*TABS, *versions):
        response = visitor.get(f"/studies/{study.slug}/{page}", follow=True)
        assert response.status_code == 200, (study.slug, page)


def finish_the_review(version):
    """Work goes on: the last signature extends the old chain, and a certificate is made."""
    from accounts.models import User
    from reports.actions.signing import sign
    from tests.web.factories import run_jobs

    member = User.objects.get(email="panel@example.org")
    sign(actor=member, version=version, meaning="approve", password="ringtrial-demo")
    run_jobs()


def use(kept):
    from allauth.mfa.models import Authenticator

    from jobs.encryption import decrypt
    from reports.files.evidence_bundle import bundle
    from reports.models import Version
    from ringtrial.evidence.verification import verify
    from studies.models import Study
    from tests.operations.commands import APP_KEY
    from tests.web.factories import PASSWORD

    stored = json.loads(lzma.decompress((kept / "answers.json.xz").read_bytes()))
    changed = list(differences(stored["answers"], answers(stored["tokens"])))
    assert not changed, changed[:20]
    app = Authenticator.objects.get()
    assert decrypt(app.data["secret"]) == APP_KEY and app.user.check_password(PASSWORD)
    for study in Study.objects.all():
        show_pages(study)
    finish_the_review(Version.objects.get(study__slug="soundness"))
    approved = Version.objects.exclude(certificate=None)
    assert {each.study.slug for each in approved} == {"protein", "amended", "soundness"}
    assert all(verify(bundle(version)).intact for version in approved)


if __name__ == "__main__":
    start_existing(Path(sys.argv[2]))

    from config.database import upgrade

    upgrade()
    use(Path(sys.argv[1]))
