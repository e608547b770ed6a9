"""This app's part of a study's tabs and task list."""

from django.urls import reverse

from reports.inputs.remarks import LaboratoryRemarks
from reports.models import Version
from reports.permissions import AUTHORS, REVIEWERS, readable_versions, with_feedback
from reports.votes import poll
from ringtrial.documents.inline_text import counted, listed, plain
from studies.models import State
from studies.navigation import Standing, Tab, TabGroup, Task
from studies.permissions import Access

_MOST_NAMED = 4


def _url(access: Access, route: str, *arguments: str) -> str:
    return reverse(f"reports:{route}", args=[access.study.slug, *arguments])


def tabs(access: Access) -> list[Tab]:
    if access.study.state == State.DRAFT:
        return []
    writing = access.study.state == State.ANALYSIS and access.holds(*AUTHORS)
    if not (writing or readable_versions(access).exists()):
        return []
    found = [Tab(TabGroup.REPORT, "Report", _url(access, "report"))]
    supervised = with_feedback(access)
    if Version.objects.in_force(access.study):
        url = reverse("precision:questions", args=[access.study.slug])
        found.append(Tab(TabGroup.REPORT, "Using the values", url))
        for laboratory in supervised:
            label = "Your feedback" if len(supervised) == 1 else f"Feedback to {laboratory.code}"
            found.append(Tab(TabGroup.REPORT, label, _url(access, "feedback", laboratory.code)))
    return found


def tasks(access: Access) -> list[Task]:
    match access.study.state:
        case State.ANALYSIS if access.holds(*AUTHORS):
            return _writing(access)
        case State.REVIEW if access.holds(*REVIEWERS):
            version = Version.objects.in_review(access.study)
            return _reviewing(access, version) if version else []
        case State.APPROVED:
            return [
                Task(
                    "Read the feedback on your results",
                    _url(access, "feedback", laboratory.code),
                    f"How laboratory {laboratory.code} stood among the others.",
                )
                for laboratory in with_feedback(access)
            ]
    return []


def _writing(access: Access) -> list[Task]:
    found = []
    if access.is_coordinator and (uncleared := LaboratoryRemarks(access.study).uncleared):
        label = f"Clear {counted(len(uncleared), 'remark')} from laboratories"
        found.append(Task(label, _url(access, "remarks"), "The report cannot be sent before."))
    detail = "It starts from a draft. Send it to the panel when the analysis is settled."
    return [*found, Task("Write the report", _url(access, "report"), detail)]


def _reviewing(access: Access, version: Version) -> list[Task]:
    panel, url, found = poll(version), _url(access, "version", str(version.number)), []
    if access.is_panel_member and panel.of(access.user) in panel.awaited:
        found.append(Task("Read and sign the report", url, "Approve, abstain or object."))
    if not access.holds(*AUTHORS):
        return found
    if panel.stuck:
        why = "A member objects." if panel.objections else "It can no longer reach its quorum."
        found.append(Task("Answer the panel, or take the report back", url, why))
    elif panel.carried and access.is_coordinator:
        detail = "The quorum has approved, so you need not wait for the rest."
        found.append(Task("Close the review", url, detail))
    if number := version.comments.filter(parent=None, resolved_at=None).count():
        label = f"Answer {counted(number, 'comment')} on the report"
        found.append(Task(label, _url(access, "comments", str(version.number))))
    return found


def standing(access: Access) -> Standing | None:
    if access.study.state == State.APPROVED:
        return Standing("Nothing. The report is approved, and the study is frozen.")
    if access.study.state != State.REVIEW:
        return None
    reading = "The panel reads the report and signs it."
    if not access.holds(*REVIEWERS) or not (version := Version.objects.in_review(access.study)):
        return Standing(reading, "the panel")
    panel = poll(version)
    if panel.stuck:
        return Standing(
            "The report is revised, unless members change their answers.",
            "the coordinator or the statistician",
        )
    if not panel.awaited:
        return Standing("The coordinator closes the review.", "the coordinator")
    names = [vote.name for vote in panel.awaited]
    many = f"{len(names)} of {len(panel.votes)} panel members"
    return Standing(reading, plain(listed(names)) if len(names) <= _MOST_NAMED else many)
