"""First drafts of what people write. They state facts, and propose only what follows from them."""

from collections.abc import Sequence

from ringtrial.documents.facts import Facts
from ringtrial.documents.inline_text import capital, counted, laboratories, listed, plain
from ringtrial.documents.report import wording
from ringtrial.documents.report.reservations import objections, reservations
from ringtrial.documents.report.result_history import ResultHistory, accounts, total

_MOST_ITEMISED = 4  # measurands


def draft_prose(facts: Facts) -> dict[str, str]:
    """Return plain text for each key of `PROSE`."""
    return prose_drafts(facts, accounts(facts))


def draft_answers(facts: Facts) -> dict[str, str]:
    """Return a proposed answer for each key of `QUESTIONS`."""
    return answer_drafts(facts, accounts(facts))


def prose_drafts(facts: Facts, chapters: Sequence[ResultHistory]) -> dict[str, str]:
    labs, levels = wording.extent(chapters)
    names = [account.name for account in chapters if account.name]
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
            f"At each level, a laboratory {wording.cell_plan(chapters)}.\n\n"
            "Laboratories appear in this report by code alone."
        ),
        "discussion": "\n\n".join(_named(a, _assessment(a)) for a in chapters),
        "conclusions": f"{_values(chapters)} {_share(chapters)}",
    }


def answer_drafts(facts: Facts, chapters: Sequence[ResultHistory]) -> dict[str, str]:
    rejected = list(dict.fromkeys(lab for account in chapters for lab in account.rejected_labs))
    observers = len({observation.lab for observation in facts.observations})
    return {
        "defects": _defects(chapters),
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
        "values": _values(chapters),
        "share": _share(chapters),
    }


def _defects(chapters: Sequence[ResultHistory]) -> str:
    if any(account.verdicts or account.total.rejected for account in chapters):
        return "No discordant result has been traced to the wording of the method."
    tested = [bool(level.tests) for account in chapters for level in account.view.levels]
    if not any(tested):
        return "The results could not be tested for discordance."
    if all(tested):
        return "No discordant result was found."
    return "No discordant result was found where a test could be made."


def _named(account: ResultHistory, text: str) -> str:
    return f"{account.name}: {text}" if account.view.named else text


def _assessment(account: ResultHistory) -> str:
    sentences = [wording.scrutiny([account]), wording.rejections(account)]
    ratios = [level.s_R / level.s_r for level in account.view.levels if level.s_r and level.s_R]
    if ratios:
        low, high = (account.view.numbers.fixed(x, 1) for x in (min(ratios), max(ratios)))
        span = low if low == high else f"from {low} to {high}"
        sentences.append(
            f"The reproducibility standard deviation is {span} times that of repeatability."
        )
    sentences += [wording.bias(account), wording.horrats(account), *reservations(account.final)]
    return " ".join(filter(None, sentences))


def _form(account: ResultHistory) -> str:
    final = account.final
    kinds = {
        "a value at each level"
        if quantity not in final.curves
        else "a constant"
        if final.curves[quantity].relationship == "constant"
        else "a function of the level"
        for quantity in account.view.quantities
    }
    return " or ".join(sorted(kinds))


def _values(chapters: Sequence[ResultHistory]) -> str:
    each = [reservations(account.final) for account in chapters]
    shared = [doubt for doubt in each[0] if all(doubt in others for others in each)]
    own = [
        _named(account, " ".join(rest))
        for account, found in zip(chapters, each, strict=True)
        if (rest := [doubt for doubt in found if doubt not in shared])
    ]
    if len(own) > _MOST_ITEMISED:
        own = [
            f"The assessment has further reservations about {len(own)} measurands."
            if shared
            else f"The assessment has reservations about {len(own)} measurands."
        ]
    if shared and len(chapters) > 1:
        shared = ["For every measurand:", *shared]
    return " ".join([_proposal(chapters), *shared, *own])


def _proposal(chapters: Sequence[ResultHistory]) -> str:
    able = [account for account in chapters if account.final.scope]
    if not able:
        return "The results are too few for any precision value to be published."
    unfit = [account.name for account in able if objections(account.final)]
    if len(chapters) == 1 and unfit:
        return "The final values should not be published as they stand."
    if len(chapters) == 1:
        return (
            f"The final values can be published, each as {_form(able[0])}, for results "
            f"{able[0].final.scope_words()}."
        )
    unable = [account.name for account in chapters if not account.final.scope]
    rest = f" The results for {plain(listed(unable))} are too few." if unable else ""
    if len(unfit) == len(able):
        return f"The final values should not be published as they stand.{rest}"
    if unfit:
        return (
            f"The final values for {plain(listed(unfit))} should not be published as they stand. "
            f"The others can be, in the forms and ranges of the precision statement.{rest}"
        )
    return f"The final values can be published, in the forms and ranges of the precision statement.{rest}"


def _share(chapters: Sequence[ResultHistory]) -> str:
    overall = total([account.total for account in chapters])
    if not overall.rejected:
        return "No result was rejected."
    numbers = chapters[0].view.numbers
    shares = [tally.rejected_share for account in chapters for tally in account.tallies]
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
