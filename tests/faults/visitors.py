"""People who reach a running installation over HTTP, sending what their browsers would."""

import json
import random
from decimal import Decimal

import requests
from django.conf import settings

from ringtrial.audit_chain import results_digest
from ringtrial.engine.data.table import Qualifier, ResultRow
from tests.faults.databases import unbroken_actions
from tests.services import PATIENCE
from tests.web.factories import signed_in
from tests.web.submissions.lab import Inputs


class Visitor:
    def __init__(self, site, user):
        self.site, self.user = site, user
        self.cookies = {
            settings.SESSION_COOKIE_NAME: signed_in(user).session.session_key,
            settings.CSRF_COOKIE_NAME: "t" * 32,
        }
        self.requests = 0

    def get(self, path):
        return self._ask("GET", path)

    def post(self, path, data=None, **more):
        token = {"csrfmiddlewaretoken": self.cookies[settings.CSRF_COOKIE_NAME]}
        return self._ask("POST", path, data=(data or {}) | token, **more)

    def _ask(self, method, path, **more):
        with requests.Session() as session:
            session.trust_env = False  # No proxy: this goes to loopback alone.
            answer = session.request(
                method, self.site.url + path, cookies=self.cookies, timeout=PATIENCE, **more
            )
        assert answer.status_code == 200, f"{method} {path}: {answer.status_code}"
        self.requests += len(answer.history) + 1
        return answer


class Supervisor(Visitor):
    """Has results of its own, unlike any other laboratory's."""

    def __init__(self, site, cast, code):
        super().__init__(site, cast.supervisor(code))
        self.laboratory, self.pages = cast.laboratory(code), cast.url(f"results/{code}/")
        noise = random.Random(code)
        self.results = {
            (level.name, str(replicate)): f"{noise.gauss(10 * n, 0.2):.4f}"
            for n, level in enumerate(cast.study.levels.all(), start=1)
            for replicate in range(1, cast.study.replicates + 1)
        }

    def type(self, saves=1):
        """Fill the grid in, in as many instalments as it saves itself, and open the last page."""
        grid = Inputs(self.get(self.pages + "enter/"))
        seen = json.loads(grid.value("seen"))
        names = [cell["name"] for cell in grid.cells.values()]
        cells = list(zip(names, self.results.values(), strict=True))
        for instalment in range(saves):
            typed = dict(cells[instalment::saves])
            saved = self.post(self.pages + "save/", typed | {"seen": json.dumps(seen)}).json()
            assert not saved["conflicts"] and typed.items() <= saved["fields"].items()
            seen = saved["fields"]
        self.seal = Inputs(self.get(self.pages + "check/")).value("seal")

    def submit(self):
        """Return once the receipt is on the screen."""
        receipt = self.post(self.pages + "check/", {"seal": self.seal})
        assert receipt.url.endswith("/versions/1/"), receipt.url

    def has_submitted(self):
        """Say whether the submission is stored, having checked that it is whole or wholly absent."""
        study, laboratory = self.laboratory.study, self.laboratory
        unbroken_actions(study)
        events = study.events.filter(action="results.submitted")
        vouched = [e.after["digest"] for e in events if e.after["laboratory"] == laboratory.code]
        receipts = study.letters.filter(kind="receipt", laboratory=laboratory).count()
        laboratory.refresh_from_db()
        draft = sorted(laboratory.draft.fields.values())
        if not laboratory.submissions.exists():
            assert (vouched, receipts, draft) == ([], 0, sorted(self.results.values()))
            return False
        stored = laboratory.submissions.get().results.values_list(
            "level__name", "replicate", "value"
        )
        assert {(level, n): str(value) for level, n, value in stored} == self.results
        rows = [
            ResultRow("Content", laboratory.code, level, "", n, Decimal(text), Qualifier.MEASURED)
            for (level, n), text in self.results.items()
        ]
        assert (vouched, receipts, draft) == ([results_digest(rows)], 1, [])
        return True
