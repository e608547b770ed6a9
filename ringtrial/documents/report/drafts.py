"""First drafts of what people write. They state facts, and propose only what follows from them."""

from collections.abc import Sequence

from ringtrial.documents.facts import Facts
from ringtrial.documents.inline_text import capital, counted, laboratories, listed, plain
from ringtrial.documents.report import wording
from ringtrial.documents.report.reservations import objections, reservations
from ringtrial.documents.report.result_history import ResultHistory, histories_of, total

_MOST_ITEMISED = 4  # measurands


def draft_prose(facts: Facts) -> dict[str, str]:
    """Return plain text for each key of `PROSE`."""
    return prose_drafts(facts, histories_of(facts))


def draft_answers(facts: Facts) -> dict[str, str]:
    """Return a proposed answer for each key of `QUESTIONS`."""
    return answer_drafts(facts, histories_of(facts))


def prose_drafts(facts: Facts, histories: Sequence[ResultHistory]) -> dict[str, str]:
    labs, levels = wording.participants(histories), wording.study_levels(histories)
    names = [history.name for history in histories if history.name]
    subject = plain(listed(names)) if len(names) <= _MOST_ITEMISED else f"{len(names)} measurands"
    organiser = facts.organisation and f"{facts.organisation} organised the study. "
    return {
        "purpose": (
            f"The study was made to estimate the repeatability and reproducibility of "
            f"{wording.method(facts)}{subject and f' for {subject}'}. They tell its users how far "
            "two results may be expected to differ, within one laboratory and between two."
        ),
        "organisation": (
            f"{organiser}Results were obtained{wording.when(facts)} by {labs} at {levels}. "
            f"At each level, a laboratory {wording.cell_plan(histories)}.\n\n"
            "Laboratories appear in this report by code alone."
        ),
        "discussion": "\n\n".join(_named(a, _assessment(a)) for a in histories),
        "conclusions": f"{_values(histories)} {_share(histories)}",
    }


def answer_drafts(facts: Facts, histories: Sequence[ResultHistory]) -> dict[str, str]:
    rejected = list(dict.fromkeys(lab for history in histories for lab in history.rejected_labs))
    observers = len({observation.lab for observation in facts.observations})
    return {
        "defects": _defects(histories),
        "laboratories": (
            f"{capital(laboratories(rejected))} should be told the reasons and asked to look for "
            "the cause."
            if rejected
            else "Nothing: no laboratory was rejected."
        ),
        "improvements": "No change is proposed."
        + (
            f" The panel should weigh the observations of {counted(observers, 'laboratory', 'laboratories')}."
            if observers
            else ""
        ),
        "values": _values(histories),
        "share": _share(histories),
    }


def _defects(histories: Sequence[ResultHistory]) -> str:
    if any(history.verdicts or history.total.rejected for history in histories):
        return "No discordant result has been traced to the wording of the method."
    tested = [bool(level.tests) for history in histories for level in history.view.levels]
    if not any(tested):
        return "The results could not be tested for discordance."
    if all(tested):
        return "No discordant result was found."
    return "No discordant result was found where a test could be made."


def _named(history: ResultHistory, text: str) -> str:
    return f"{history.name}: {text}" if history.view.named else text


def _assessment(history: ResultHistory) -> str:
    sentences = [wording.scrutiny([history]), wording.rejections(history)]
    ratios = [level.s_R / level.s_r for level in history.view.levels if level.s_r and level.s_R]
    if ratios:
        low, high = (history.view.numbers.fixed(x, 1) for x in (min(ratios), max(ratios)))
        span = low if low == high else f"from {low} to {high}"
        sentences.append(
            f"The reproducibility standard deviation is {span} times that of repeatability."
        )
    sentences += [wording.bias(history), wording.horrats(history), *reservations(history.final)]
    return " ".join(filter(None, sentences))


def _form(history: ResultHistory) -> str:
    final = history.final
    kinds = {
        "a value at each level"
        if quantity not in final.curves
        else "a constant"
        if final.curves[quantity].relationship == "constant"
        else "a function of the level"
        for quantity in history.view.quantities
    }
    return " or ".join(sorted(kinds))


def _values(histories: Sequence[ResultHistory]) -> str:
    each = [reservations(history.final) for history in histories]
    shared = [doubt for doubt in each[0] if all(doubt in others for others in each)]
    own = [
        _named(history, " ".join(rest))
        for history, found in zip(histories, each, strict=True)
        if (rest := [doubt for doubt in found if doubt not in shared])
    ]
    if len(own) > _MOST_ITEMISED:
        own = [
            f"The assessment has further reservations about {len(own)} measurands."
            if shared
            else f"The assessment has reservations about {len(own)} measurands."
        ]
    if shared and len(histories) > 1:
        shared = ["For every measurand:", *shared]
    return " ".join([_proposal(histories), *shared, *own])


def _proposal(histories: Sequence[ResultHistory]) -> str:
    able = [history for history in histories if history.final.scope]
    if not able:
        return "The results are too few for any precision value to be published."
    unfit = [history.name for history in able if objections(history.final)]
    if len(histories) == 1 and unfit:
        return "The final values should not be published as they stand."
    if len(histories) == 1:
        return (
            f"The final values can be published, each as {_form(able[0])}, for results "
            f"{able[0].final.scope_words()}."
        )
    unable = [history.name for history in histories if not history.final.scope]
    rest = f" The results for {plain(listed(unable))} are too few." if unable else ""
    if len(unfit) == len(able):
        return f"The final values should not be published as they stand.{rest}"
    if unfit:
        return (
            f"The final values for {plain(listed(unfit))} should not be published as they stand. "
            f"The others can be, in the forms and ranges of the precision statement.{rest}"
        )
    return f"The final values can be published, in the forms and ranges of the precision statement.{rest}"


def _share(histories: Sequence[ResultHistory]) -> str:
    overall = total([history.total for history in histories])
    if not overall.rejected:
        return "No result was rejected."
    numbers = histories[0].view.numbers
    shares = [tally.rejected_share for history in histories for tally in history.tallies]
    most = float(max(share.fraction for share in shares))
    opening = (
        f"In all, {numbers.percent(overall.share(overall.rejected))} of the results were rejected"
    )
    if not most:
        return f"{opening}, all on technical grounds."
    unexplained = "without a technical explanation"
    if any(share.excessive for share in shares):
        return (
            f"{opening}, and up to {numbers.percent(most)} of a level {unexplained}. That is more "
            "than the usual 2/9, so the panel must judge whether it is excessive."
        )
    return (
        f"{opening}, and at most {numbers.percent(most)} of a level {unexplained}. That does not "
        "exceed the usual 2/9, and is not excessive."
    )
