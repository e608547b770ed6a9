"""Simulated studies, written out as untidily as people keep them. The truth is known for each."""

import random
from dataclasses import dataclass
from decimal import Decimal
from itertools import product
from statistics import fmean, stdev

LAB_HEADINGS = ["Lab", "Laboratory", "LabId", "Site", "Centre", "Institute", "Reporting lab", "Who"]
LAB_HEADINGS += ["Paikka", "实验室", "Code", "Participant no."]
LEVEL_HEADINGS = ["Level", "Material", "Sample", "Sample Type", "Matrix", "Spc", "Näyte", "Soil"]
REPLICATE_HEADINGS = ["Replicate", "Rep", "Injection", "Toisto", "Run", "Aliquot no."]
VALUE_HEADINGS = ["Result", "Value", "Conc", "Viscosity", "Tulos", "Ash (%)", "reported", "y"]
LABS = [
    [str(n) for n in range(1, 13)],
    [f"L{n:02}" for n in range(1, 13)],
    [f"Laboratory {letter}" for letter in "HIJKNABCDEFG"],
    list("NRUABCDEFGpm"),
    [
        "1207",
        "0344",
        "9001",
        "2718",
        "3141",
        "4420",
        "5007",
        "6102",
        "7777",
        "8080",
        "1999",
        "2024",
    ],
    [
        *("Alder", "Total", "Median Labs", "Max", "SD", "Test House", "Sample & Co", "Birch"),
        *("Total (north site)", "Cedar", "Reference lab", "Damson"),
    ],
]
LEVELS = [
    ["1", "2", "3", "4"],
    ["A", "B", "C", "D"],
    ["Rice", "Hay", "Fish meal", "Whey"],
    ["Baja", "Media", "Alta", "Total"],
    ["Level I", "Level II", "Level III", "Level IV"],
    ["0.5", "2.5", "10.0", "50.0"],
]
MEANS = ["Mean", "Average", "Mittelwert", "Keskiarvo", "平均"]


@dataclass
class Case:
    rows: list[list[str]]
    roles: dict[int, str]  # of every column
    cells: list[tuple[str, list[Decimal]]]  # each laboratory's results at each level, sorted
    levels: list[list[Decimal]]  # the results of each level, sorted
    across: str | None = None


def untidy_case(seed):
    rng = random.Random(seed)
    labs = rng.choice(LABS)[: rng.randint(5, 12)]
    levels = rng.choice(LEVELS)[: rng.choice([1, 2, 3, 4])]
    replicates = range(rng.choice([1, 2, 2, 3]))
    digits = rng.choice([1, 2, 3])
    results = {}
    for at, level in enumerate(levels):
        mean = rng.uniform(8, 12) * 2**at
        for lab in labs:
            bias = rng.gauss(0, 0.05)
            for k in replicates:
                value = mean * (1 + bias + rng.gauss(0, 0.02))
                results[lab, level, k] = f"{value:.{digits}f}"
    lay_out = rng.choice([_long, _long, _replicates_across, _levels_across])
    columns, keys, across = lay_out(rng, results, labs, levels, replicates)
    columns += _extras(rng, columns, keys)
    if rng.random() < 0.5:  # The columns of results stay together, as people keep them.
        places = {id(c): rng.random() if c[1] != "value" else 0.5 for c in columns}
        columns.sort(key=lambda column: places[id(column)])
    rows = [list(row) for row in zip(*(cells for _, _, cells in columns), strict=True)]
    if across == "level" and rng.random() < 0.4:
        rows += _statistics(rng, columns)
    title = rng.choice(
        [[], [["Round 3, spring"], []], [["Results"]], [["Date:", "2026-03-02"], []]]
    )
    by_cell, by_level = {}, {}
    for (lab, level, _), text in results.items():
        by_cell.setdefault((lab, level), []).append(Decimal(text))
        by_level.setdefault(level, []).append(Decimal(text))
    return Case(
        [*title, [heading for heading, _, _ in columns], *rows],
        {index: role for index, (_, role, _) in enumerate(columns)},
        sorted((lab, sorted(values)) for (lab, _), values in by_cell.items()),
        sorted(map(sorted, by_level.values())),
        across,
    )


def _labels(rng, keys, levels):
    columns = [(rng.choice(LAB_HEADINGS), "lab", [key[0] for key in keys])]
    if levels[1:] or rng.random() < 0.3:
        columns.append((rng.choice(LEVEL_HEADINGS), "level", [key[1] for key in keys]))
    return columns


def _long(rng, results, labs, levels, replicates):
    keys = list(results) if rng.random() < 0.5 else list(product(labs, levels, replicates))
    columns = _labels(rng, keys, levels)
    if rng.random() < 0.6:
        columns.append((rng.choice(REPLICATE_HEADINGS), "replicate", [str(k[2] + 1) for k in keys]))
    return [*columns, (rng.choice(VALUE_HEADINGS), "value", [results[k] for k in keys])], keys, None


def _replicates_across(rng, results, labs, levels, replicates):
    keys = list(product(labs, levels))
    heading = rng.choice(["Result {}", "r{}", "Rep {}", "Conc_{}", "{}", "Mittaus {}"])
    values = [
        (heading.format(k + 1), "value", [results[*key, k] for key in keys]) for k in replicates
    ]
    return [*_labels(rng, keys, levels), *values], keys, "replicate"


def _levels_across(rng, results, labs, levels, replicates):
    keys = list(product(labs, replicates))
    heading = rng.choice([*LAB_HEADINGS, ""])
    prefix = "" if levels[0] in ("Rice", "Baja", "Level I") else rng.choice(["Level ", "Sample "])
    values = [
        (prefix + level, "value", [results[lab, level, k] for lab, k in keys])
        for level in levels[: 3 if levels[0] == "Baja" else 4]
    ]
    for key in [key for key in results if key[1] == "Total"]:  # In a last column, that is a sum.
        del results[key]
    return [(heading, "lab", [lab for lab, _ in keys]), *values], keys, "level"


def _extras(rng, columns, keys):
    """Return columns that go with the results and change nothing."""
    values = [float(cell) for cell in next(c for c in columns if c[1] == "value")[2]]
    groups = {}
    levels = next((c[2] for c in columns if c[1] == "level"), [""] * len(keys))
    for level, value in zip(levels, values, strict=True):
        groups.setdefault(level, []).append(value)
    means = [fmean(groups[level]) for level in levels]
    spreads = [stdev(groups[level]) or 1 for level in levels]
    deviations = list(zip(values, means, spreads, strict=True))
    methods = {key[0]: rng.choice(["ICP-MS", "AAS", "XRF"]) for key in keys}
    extras = [
        (rng.choice(["No.", "", "Identifier", "Rivi"]), [str(n + 1) for n in range(len(keys))]),
        (
            rng.choice(["z", "z-score", "En", "Poikkeama"]),
            [f"{(x - m) / s:.2f}" for x, m, s in deviations],
        ),
        (
            rng.choice(["Bias (%)", "Rel. dev."]),
            [f"{100 * (x / m - 1):.1f}" for x, m, _ in deviations],
        ),
        (
            rng.choice(["U", "u (k=2)", "CV %"]),
            [f"{x * rng.uniform(0.03, 0.1):.2f}" for x in values],
        ),
        (rng.choice(["Method", "Menetelmä"]), [methods[key[0]] for key in keys]),
        (rng.choice(["Remarks", "Huom"]), [rng.choice(["", "", "", "", "redone"]) for _ in keys]),
        (rng.choice(["Year", "Vuosi"]), ["2026"] * len(keys)),
        ("Date", [f"2026-03-{1 + list(methods).index(key[0]):02}" for key in keys]),
    ]
    return [(heading, "ignore", cells) for heading, cells in rng.sample(extras, rng.randint(0, 3))]


def _statistics(rng, columns):
    names = [(rng.choice(MEANS), fmean), (rng.choice(["Std. dev.", "Hajonta"]), stdev)]
    return [
        [
            f"{statistic(list(map(float, cells))):.4f}"
            if role == "value"
            else (name if role == "lab" else "")
            for _, role, cells in columns
        ]
        for name, statistic in names[: rng.randint(1, 2)]
    ]


def is_right(case, table):
    """Compare what the figures depend on: which results share a laboratory, a cell and a level."""
    by_cell, by_level = {}, {}
    for row in table.rows():
        by_cell.setdefault((row.lab, row.measurand, row.level), []).append(row.value)
        by_level.setdefault((row.measurand, row.level), []).append(row.value)
    return (
        None not in table.value
        and sorted((key[0], sorted(values)) for key, values in by_cell.items()) == case.cells
        and sorted(map(sorted, by_level.values())) == case.levels
    )
