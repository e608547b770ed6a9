"""The checks that were made of the materials before they were sent out."""

from collections.abc import Iterator, Sequence

from ringtrial.documents.content import Block, Cell, Figure, Table, Text
from ringtrial.documents.facts import Facts, MaterialCheck
from ringtrial.documents.inline_text import joined, listed, literal, phrase, reference, say
from ringtrial.documents.measurand_view import figures, label, words
from ringtrial.documents.numbers import NumberFormatter
from ringtrial.engine.homogeneity import ALLOWED_SHARE, BLUNT_SHARE, HomogeneityVerdict
from ringtrial.plots import homogeneity_description

_MOST_FIGURES = 6
_MOST_NAMED = 8


def plotted(facts: Facts) -> dict[str, MaterialCheck]:
    """Return the checks that get a figure, by its key: all if they are few, else the doubtful."""
    found = {f"homogeneity-{i}": each for i, each in enumerate(facts.homogeneity, start=1)}
    if len(found) > _MOST_FIGURES:
        found = {
            key: each
            for key, each in found.items()
            if each.check.verdict != HomogeneityVerdict.PASSED
        }
    return dict(list(found.items())[:_MOST_FIGURES])


def homogeneity_blocks(facts: Facts) -> Iterator[Block]:
    if not facts.homogeneity:
        return
    numbers = NumberFormatter(facts.decimal)
    table = homogeneity_table(facts.homogeneity, numbers)
    pictures = [
        Figure(
            key,
            literal(f"Homogeneity of {_subject(facts, each)}"),
            homogeneity_description(each.check, each.unit, decimal_comma=facts.decimal == "comma"),
            each.measurand,
            key,
        )
        for key, each in plotted(facts).items()
    ]
    shown = listed([reference(picture.key) for picture in pictures])
    yield say(
        "Repeated results were obtained on several containers of each material in {table}, to see "
        "whether the containers differ. {outcome}{shown}",
        table=reference(table.key),
        outcome=_outcome(facts),
        shown=shown and phrase(" The results are plotted in {shown}.", shown=shown),
    )
    yield table
    yield from pictures


def caution(facts: Facts) -> Text:
    """Say, for the summary, that a material failed."""
    failed = [each for each in facts.homogeneity if each.check.verdict == HomogeneityVerdict.FAILED]
    if not failed:
        return ()
    return phrase(
        "The homogeneity check failed for {which} ({clause}).",
        which=_subjects(facts, failed),
        clause=reference("homogeneity"),
    )


def homogeneity_table(checks: Sequence[MaterialCheck], numbers: NumberFormatter) -> Table:
    """Return a row for each check. The measurand is named in the caption if there is only one."""
    names = [f"{each.measurand} ({each.unit})" if each.unit else each.measurand for each in checks]
    several = len(set(names)) > 1

    def cells(each: MaterialCheck) -> Iterator[Cell]:
        check = each.check
        yield Cell(literal(each.level), level=each.level)
        yield Cell(literal(str(check.g)), check.g)
        yield Cell(literal(numbers.fixed(check.m, 0 if check.balanced else 2)), check.m)
        yield Cell(literal(numbers.fixed(check.mean, check.decimals + 1)), check.mean)
        yield Cell(literal(numbers.exact(check.sigma_R)), float(check.sigma_R))
        for s in (check.s_w, check.s_s, check.s_critical):
            yield Cell(literal(numbers.deviation(s, check.decimals)), s)
        yield label(check.verdict.capitalize())

    heads = ("Containers", "Results on each", "Mean", "$σ_R$", "$s_w$", "$s_s$", "Limit")
    columns = [words("Measurand")] if several else []
    columns += [words("Level"), *(figures(phrase(head)) for head in heads), words("Verdict")]
    rows = (
        (label(name), *cells(each)) if several else tuple(cells(each))
        for name, each in zip(names, checks, strict=True)
    )
    note = phrase(
        "$σ_R$: the reproducibility standard deviation that was expected; $s_w$: within containers; "
        "$s_s$: between containers. A material fails if $s_s$ exceeds the limit, which is "
        "{allowed}\u00a0$σ_R$ widened for chance at 95\u00a0%. Otherwise the check is inconclusive if "
        "$s_w$ exceeds {blunt}\u00a0$σ_R$.",
        allowed=numbers.fixed(ALLOWED_SHARE, 1),
        blunt=numbers.fixed(BLUNT_SHARE, 1),
    )
    caption = joined(["Homogeneity checks", "" if several else names[0]], ": ")
    return Table(
        "homogeneity-checks", caption, tuple(columns), tuple(rows), notes=(note,), stubs=1 + several
    )


def _subject(facts: Facts, each: MaterialCheck) -> str:
    several = len(facts.measurands) > 1
    return f"{each.measurand} at level {each.level}" if several else f"level {each.level}"


def _subjects(facts: Facts, checks: Sequence[MaterialCheck]) -> Text:
    if len(checks) > _MOST_NAMED:
        return literal(f"{len(checks)} of the {len(facts.homogeneity)} cases")
    return listed([_subject(facts, each) for each in checks])


def _outcome(facts: Facts) -> Text:
    failed, inconclusive = (
        _subjects(facts, [each for each in facts.homogeneity if each.check.verdict == verdict])
        for verdict in (HomogeneityVerdict.FAILED, HomogeneityVerdict.INCONCLUSIVE)
    )
    sentences = []
    if failed:
        sentences.append("The check **failed** for {failed}.")
        sentences.append(
            "The design separates the variation between samples from the precision."
            if facts.measurands[0].result.design.separates_samples
            else "There the variation between containers enters the estimates, so the method may be "
            "more precise than they show."
        )
    if inconclusive:
        sentences.append(
            "It was **inconclusive** for {inconclusive}: {cause}."
            if failed
            else "The check was **inconclusive** for {inconclusive}: {cause}."
        )
    cause = "the measurements were too imprecise to show a difference that matters"
    template = " ".join(sentences) or "Every material that was checked passed."
    return phrase(template, failed=failed, inconclusive=inconclusive, cause=cause)
