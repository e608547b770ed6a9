"""What the next version of the report would be made from, gathered from the records."""

import base64
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.functional import cached_property

from analysis import runs as analysis
from analysis.blanks import blanks_of
from analysis.measurand_state import MeasurandState, runs_of, states_of
from analysis.models import Run
from reports.inputs import storage, study_history
from reports.inputs.acknowledgements import thanked
from reports.inputs.countries import country_groups
from reports.inputs.practice import practice_account
from reports.inputs.remarks import LaboratoryRemarks
from reports.models import Chapter, Departure, Passage, Presentation, Version
from ringtrial.audit_chain import digest
from ringtrial.documents.content import Document
from ringtrial.documents.facts import PROSE, QUESTIONS, Facts
from ringtrial.documents.inline_text import counted, listed, plain
from ringtrial.documents.numbers import NumberFormatter
from ringtrial.evidence.members import json_bytes
from studies.instructions import factors, fixed_settings, planned_cell
from studies.models import Exemption, HomogeneityCheck, Membership, Role, Study, Target
from studies.models.people import code_order
from studies.scope import Scope
from submissions.current_results import current_submissions
from submissions.limit_names import limit_names


@dataclass(frozen=True)
class AnalysedMeasurand:
    """A measurand with its runs, and the departures from them by quantity."""

    state: MeasurandState
    run: Run
    all_data: Run | None
    departures: dict[str, Departure]

    def form(self, quantity: str) -> str:
        return self.state.choices.forms.get(quantity, "levels")

    def basis(self, quantity: str) -> str:
        """Return what stands for the computed values, so that a change in them is noticed."""
        return digest([self.run.digest, self.form(quantity), self.state.choices.scope])

    @property
    def outdated(self) -> list[str]:
        return [q for q, departure in self.departures.items() if departure.basis != self.basis(q)]

    def stored(self) -> dict[str, Any]:
        choices = self.state.choices
        final: dict[str, Any] = {q: {"form": form} for q, form in choices.forms.items()}
        for quantity, departure in self.departures.items():
            if quantity not in self.outdated:
                stated = {name: float(text) for name, text in departure.stated.items()}
                form = self.form(quantity)
                final[quantity] = {"form": form, "stated": stated, "reason": departure.reason}
        return {
            "decimals": self.state.measurand.decimals,
            "estimator_reason": choices.estimator_reason,
            "final": final,
            "scope": choices.scope,
        }


class ReportInputs:
    """Each part is read when it is first needed. Without a finished analysis there are no facts."""

    def __init__(self, study: Study, *, sending: bool = False) -> None:
        self.study, self.sending = study, sending

    @cached_property
    def unfinished(self) -> list[str]:
        """What the analysis still lacks."""
        return analysis.obstacles(self.study)

    @cached_property
    def obstacles(self) -> list[str]:
        """Why the report cannot be sent yet."""
        return [*self.unfinished, *self._own_obstacles()]

    def _own_obstacles(self) -> Iterator[str]:
        if uncleared := self.remarks.uncleared:
            remarks = counted(len(uncleared), "remark")
            yield f"The coordinator has {remarks} from laboratories to clear."
        if not self.panel:
            yield "The panel has no member yet. The coordinator must invite one, who must accept."
        elif self.quorum > len(self.panel):
            members = counted(len(self.panel), "member")
            yield f"The quorum is {self.quorum}, but the panel has {members}."
        for each in [] if self.unfinished else self.analysed:
            if each.outdated:
                yield (
                    f"{each.state.measurand.name}: the computed values have changed since final "
                    "values were stated in their place. Look at those again."
                )

    @cached_property
    def analysed(self) -> list[AnalysedMeasurand]:
        found = states_of(self.study)
        whole = runs_of(found, [state.all_data_options for state in found])
        departures = list(Departure.objects.filter(measurand__study=self.study))
        return [
            AnalysedMeasurand(
                state,
                run,
                None if all_data == run else all_data,
                {d.quantity: d for d in departures if d.measurand_id == state.measurand.pk},
            )
            for state, run, all_data in zip(found, runs_of(found), whole, strict=True)
            if run
        ]

    @cached_property
    def chapters(self) -> list[Chapter]:
        return [
            Chapter(position=position, run=each.run, all_data=each.all_data)
            for position, each in enumerate(self.analysed, start=1)
        ]

    @cached_property
    def remarks(self) -> LaboratoryRemarks:
        return LaboratoryRemarks(self.study)

    @cached_property
    def passages(self) -> dict[str, Passage]:
        return {passage.key: passage for passage in self.study.passages.all()}

    @cached_property
    def presentation(self) -> Presentation:
        return Presentation.objects.filter(study=self.study).first() or Presentation(
            study=self.study
        )

    @cached_property
    def logo(self) -> str | None:
        """The PNG in Base64."""
        logo = self.presentation.logo
        return base64.b64encode(logo.content).decode() if logo else None

    @cached_property
    def _members(self) -> list[Membership]:
        members = self.study.memberships.current().filter(user__is_active=True)
        return list(members.exclude(role=Role.SUPERVISOR).select_related("user"))

    @property
    def panel(self) -> list[Membership]:
        return [member for member in self._members if member.role == Role.PANEL]

    @property
    def quorum(self) -> int:
        return self.presentation.quorum or len(self.panel) // 2 + 1

    @cached_property
    def number(self) -> int:
        return self.study.reports.count() + 1

    @cached_property
    def submissions(self) -> dict[str, int]:
        """The version of each laboratory's results that counts, by code."""
        found = current_submissions(self.study).values_list("laboratory__code", "number")
        return dict(sorted(found, key=lambda row: code_order(row[0])))

    @cached_property
    def stored(self) -> dict[str, Any]:
        """The facts in their stored form, which needs no run to be loaded."""
        study, remarks, look = self.study, self.remarks, self.presentation
        period, in_force = study_history.period(study), Version.objects.in_force(study)
        corrections = study_history.corrections(study, remarks, NumberFormatter(look.decimal))  # type: ignore[arg-type]
        named = thanked(study) if self.sending or self.number > 1 else []
        written = {key: passage.text for key, passage in self.passages.items()}
        return {
            "measurands": [each.stored() for each in self.analysed],
            "title": study.title,
            "method": study.method,
            "organisation": study.organisation,
            "logo": self.logo,
            "version": str(self.number),
            "date": timezone.localdate(timezone=study.zone).isoformat(),
            "decimal": look.decimal,
            "period": period and [day.isoformat() for day in period],
            "factors": factors(study),
            "conditions": fixed_settings(study),
            "coordinator": self._names(Role.COORDINATOR),
            "statistician": self._names(Role.STATISTICIAN),
            "levels": list(study.levels.values_list("name", "description")),
            "prose": {key: written[key] for key in PROSE if key in written},
            "answers": {key: written[key] for key in QUESTIONS if key in written},
            "homogeneity": [c.facts.to_dict() for c in HomogeneityCheck.objects.in_force(study)],
            "observations": list(map(asdict, study_history.observations(study, remarks))),
            "decisions": list(self._decisions()),
            "corrections": list(map(asdict, corrections)),
            "thanks": sorted(laboratory.name for laboratory in named),
            "thanked": [laboratory.pk for laboratory in named],
            "panel": [member.user.name for member in self.panel],
            "quorum": self.quorum,
            "notes": list(study_history.notes(study, remarks)),
            "replaces": in_force.citation if in_force else "",
            **self._particulars(remarks),
        }

    def _particulars(self, remarks: LaboratoryRemarks) -> dict[str, Any]:
        """Return the facts that only some studies have. Where they are empty, they have no key."""
        study = self.study
        named = study.design_description.named(planned_cell(study))
        exempt: dict[str, list[str]] = {}
        exemptions = Exemption.objects.filter(
            measurand__study=study, laboratory__code__in=self.submissions
        ).order_by("measurand__position")
        for measurand, code in exemptions.values_list("measurand__name", "laboratory__code"):
            exempt.setdefault(measurand, []).append(code)
        scope, blanks = Scope(study), blanks_of(study)
        on_blank = {(blank.measurand, blank.level) for blank in blanks}
        found = {
            "matrices": {level.name: level.matrix for level in scope.levels if level.matrix},
            "not_sought": {
                measurand.name: [level.name for level in unsought]
                for measurand in scope.measurands
                if (unsought := scope.levels_with(Target.Use.NOT_SOUGHT, measurand))
            },
            "limit_names": sorted(
                [measurand, code, level, *place, name]
                for (measurand, code, level, *place), name in limit_names(study).items()
                if (measurand, level) not in on_blank
            ),
            "blanks": [blank.to_dict() for blank in blanks],
            "exempt": {name: sorted(codes, key=code_order) for name, codes in exempt.items()},
            "countries": country_groups(study, list(self.submissions)),
            "practice": practice_account(study, self.submissions),
            "questionnaire": list(map(asdict, remarks.answers.as_printed(remarks.in_report))),
            "presentation": named.reported if named else "",
        }
        return {key: value for key, value in found.items() if value}

    def _names(self, role: Role) -> str:
        return plain(listed([member.user.name for member in self._members if member.role == role]))

    def _decisions(self) -> Iterator[dict[str, Any]]:
        for each in self.analysed:
            for decision in sorted(each.state.decisions, key=lambda d: code_order(d.target.lab)):
                excess = decision.excess_reason
                yield {
                    "target": asdict(decision.target) | {"measurand": each.state.measurand.name},
                    "reason": decision.reason
                    + (excess and f"\nOn rejecting more than 2/9 of a level: {excess}"),
                    "exclude": decision.excludes,
                    "technical": decision.technical,
                }

    @cached_property
    def fingerprint(self) -> str:
        """Stands for everything that sending would freeze, but the thanks that previews lack."""
        runs = [[each.run.pk, each.all_data and each.all_data.pk] for each in self.analysed]
        unnamed: dict[str, Any] = {"thanks": [], "thanked": []}
        shown = self.stored | (unnamed if self.number == 1 else {})
        if "countries" in shown:  # Keyed, or its reader could try out who shares a country.
            groups = digest(shown["countries"])
            shown["countries"] = salted_hmac("countries", groups, algorithm="sha256").hexdigest()
        return digest([shown, runs, self.submissions, [member.pk for member in self.panel]])

    @cached_property
    def _loaded(self) -> storage.LoadedFacts:
        return storage.load(json_bytes(self.stored), self.chapters)

    @property
    def facts(self) -> Facts:
        return self._loaded.facts

    @property
    def document(self) -> Document:
        return self._loaded.report

    @property
    def drafts(self) -> dict[str, str]:
        """The text that the facts give for each prose section and proposed answer."""
        return self._loaded.drafts

    def texts(self) -> Iterator[tuple[str, str]]:
        """Yield each text in the report that someone wrote, after where it stands."""
        stored = self.stored
        for key, text in (stored["prose"] | stored["answers"]).items():
            yield (PROSE | QUESTIONS)[key], text
        yield from stored["conditions"]
        for level, description in stored["levels"]:
            yield f"The material at level {level}", f"{level} {description}"
        for level, matrix in stored.get("matrices", {}).items():
            yield f"The matrix at level {level}", matrix
        for each in stored["observations"]:
            yield f"A remark from laboratory {each['lab']}", each["text"]
        for each in stored.get("questionnaire", ()):
            yield "A question to the laboratories", each["question"]
            for code, text in () if each["numeric"] else each["answers"]:
                yield f"An answer from laboratory {code}", text or ""
        for kind, name in ("decisions", "decision on"), ("corrections", "correction by"):
            for each in stored[kind]:
                yield f"The reason for a {name} laboratory {each['target']['lab']}", each["reason"]
        for each in stored["measurands"]:
            yield "The reason for the estimator", each["estimator_reason"]
            for final in each["final"].values():
                yield "The reason for a final value", final.get("reason", "")
        for note in stored["notes"]:
            yield "A note on the study’s conduct", note
