"""Running every check and merging their findings, so that each thing is said once."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from ringtrial.engine.findings.finding import Finding, FindingKind
from ringtrial.engine.findings.flagged_cells import flags
from ringtrial.engine.findings.magnitudes import powers_of_ten
from ringtrial.engine.findings.mandel_patterns import Bar, bars, indicators, patterns
from ringtrial.engine.findings.misplaced import wrong_levels
from ringtrial.engine.findings.outliers import method_in_doubt, tested, verdict_sentence, verdicts
from ringtrial.engine.findings.peers import LevelResults
from ringtrial.engine.findings.populations import two_populations
from ringtrial.engine.findings.spreads import coarse_rounding, small_spreads
from ringtrial.engine.findings.swaps import swapped_levels, swapped_samples
from ringtrial.engine.findings.wording import first_few
from ringtrial.engine.options import Exclusion
from ringtrial.engine.outcome import MeasurandAnalysis
from ringtrial.engine.wording import laboratories


def find(result: MeasurandAnalysis, technical: Sequence[Exclusion] = ()) -> list[Finding]:
    """Return what the statistician should look into, worst first.

    Excluded results are not examined. `technical` says which went on technical grounds.
    """
    levels = [LevelResults(result, level) for level in result.levels]
    # The order matters: between levels of 1 and 10, a swap is also two factors of ten.
    blunders = swapped_levels(result, levels)
    for check in (powers_of_ten, swapped_samples, wrong_levels):
        blunders += check(result, levels, _cells(blunders))
    explained = _cells(blunders)

    all_bars = bars(result)
    unexplained = [bar for bar in all_bars if bar.place[:2] not in explained]
    beyond = [bar for bar in all_bars if bar.beyond]
    by_subject: dict[tuple[str, bool], list[Finding]] = defaultdict(list)
    signals = (
        *flags(result, unexplained),
        *tested(result, explained),
        *patterns(result, unexplained),
    )
    for of_means, finding in signals:
        by_subject[finding.labs[0], of_means].append(finding)
    told = {
        (*cell, of_means) for (_, of_means), same in by_subject.items() for cell in _cells(same)
    }

    joined = [_joined(same) for same in by_subject.values()]
    rounding = coarse_rounding(result, levels, explained)
    rounders = {(lab,) for finding in rounding for lab in finding.labs}
    findings = [
        *(_with_verdicts(result, blunder, beyond) for blunder in blunders),
        *method_in_doubt(result, explained, technical),
        *(finding for finding in joined if finding.kind != FindingKind.STRAGGLER),
        *_stragglers([finding for finding in joined if finding.kind == FindingKind.STRAGGLER]),
        *two_populations(result, levels, explained),
        *rounding,
        *(finding for finding in small_spreads(result, levels) if finding.labs not in rounders),
        *indicators(unexplained, told),
    ]
    return sorted(findings, key=lambda finding: (finding.kind.rank, -len(finding.places)))


def _cells(findings: Sequence[Finding]) -> set[tuple[str, str]]:
    return {(place.lab, place.level) for finding in findings for place in finding.places}


def _joined(same: Sequence[Finding]) -> Finding:
    """Tell one laboratory's lesser findings as evidence for its worst."""
    worst, *lesser = ordered = sorted(same, key=lambda finding: finding.kind.rank)
    return replace(
        worst,
        evidence=tuple(sentence for finding in ordered for sentence in first_few(finding.evidence)),
        places=tuple(dict.fromkeys(place for finding in ordered for place in finding.places)),
        also=tuple(dict.fromkeys(each.kind for each in lesser if each.kind != worst.kind)),
    )


def _stragglers(lone: Sequence[Finding]) -> Sequence[Finding]:
    """Gather the stragglers of which nothing worse is known: chance alone makes some."""
    if len(lone) < 2:
        return lone
    places = tuple(dict.fromkeys(place for finding in lone for place in finding.places))
    sentences = dict.fromkeys(sentence for finding in lone for sentence in finding.evidence)
    headline = f"There are stragglers in {laboratories(place.lab for place in places)}."
    return [replace(lone[0], headline=headline, evidence=first_few(list(sentences)), places=places)]


def _with_verdicts(result: MeasurandAnalysis, blunder: Finding, beyond: Sequence[Bar]) -> Finding:
    cells = _cells([blunder])
    found = [(level, test) for level, test, lab in verdicts(result) if (lab, level.level) in cells]
    sentences = [verdict_sentence(result, level, test) for level, test in found]
    if not sentences:
        sentences = ["Neither {} test nor {} picks this out.".format(*result.procedure.test_names)]
        sentences += [bar.sentence for bar in beyond if bar.place[:2] in cells]
    else:
        sentences += [bar.sentence for bar in beyond if bar.flagged and bar.place[:2] in cells]
    return replace(
        blunder,
        evidence=blunder.evidence + first_few(sentences),
        also=tuple(dict.fromkeys(FindingKind(test.verdict) for _, test in found)),
    )
