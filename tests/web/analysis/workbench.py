"""A study in analysis, with its statistician at the workbench."""

from dataclasses import dataclass
from functools import cached_property

from analysis.actions.decisions import NewDecision, decide
from analysis.measurand_state import state_of
from analysis.runs import current_run
from portal.collection.actions import close_and_analyse
from ringtrial.engine.options import Exclusion
from studies.models import Study
from tests.web.factories import Cast, make_study, run_jobs, signed_in


def results(levels, shift=0, count=2, **more):
    return [
        {"level": level, "replicate": str(n), "value": f"{10 * i + shift + n * n / 10:.2f}", **more}
        for i, level in enumerate(levels, start=1)
        for n in range(1, count + 1)
    ]


def reported(slug="trial", labs=5, measurands=("Content",)):
    cast = make_study(slug, [str(n) for n in range(1, labs + 1)], measurands=measurands)
    for n in range(1, labs + 1):
        rows = [row for name in measurands for row in results("12", n / 7, measurand=name)]
        cast.report(str(n), rows)
    return cast


@dataclass
class WorkbenchClient:
    cast: Cast

    @classmethod
    def closing(cls, cast):
        close_and_analyse(actor=cast.coordinator, study=cast.study)
        cast.study.refresh_from_db()
        run_jobs()
        return cls(cast)

    @property
    def measurand(self):
        return Study.objects.get(pk=self.cast.study.pk).measurands.first()

    @property
    def state(self):
        return state_of(self.measurand.study, self.measurand)

    @property
    def run(self):
        return current_run(self.measurand)

    @cached_property
    def client(self):
        return signed_in(self.cast.statistician)

    def url(self, rest=""):
        return self.cast.url(f"analysis/{self.measurand.pk}/{rest}")

    def page(self, rest="", client=None):
        """Fetch a page, letting the worker do whatever it waits for."""
        for _ in range(5):
            response = (client or self.client).get(self.url(rest))
            if response.streaming or 'class="working"' not in response.text:
                return response
            run_jobs()
        raise AssertionError(f"{rest} never stopped waiting")

    def decide(self, *place, ground="statistical", kind="exclude", reason="Because.", **more):
        new_decision = NewDecision(Exclusion(*place), reason, ground, kind)
        more = {"actor": self.cast.statistician, **more}
        return decide(measurand=self.measurand, new_decisions=[new_decision], **more)

    def set_state(self, state):
        Study.objects.filter(pk=self.cast.study.pk).update(state=state)

    def s_R(self):
        run_jobs()
        return [round(level.s_R, 3) for level in self.run.result.levels]
