"""The standards' worked examples, through the command as a user would run it."""

import io
import json
import tomllib
from collections.abc import Iterator
from contextlib import redirect_stderr, redirect_stdout
from functools import partial
from pathlib import Path
from typing import Any

from ringtrial.commands import main
from tools.published.comparison import ComparedTable, compare

DATA = Path(__file__).parents[2] / "tests" / "data"
_MARKS = {"ok": "", "straggler": "*", "outlier": "**"}


def worked_examples() -> Iterator[ComparedTable]:
    examples = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    for example in examples["example"]:
        name, *flags = example["run"].split()
        with redirect_stdout(io.StringIO()) as output, redirect_stderr(io.StringIO()):
            main(["analyse", str(DATA / name), *flags, "--format", "json"])
        (measurand,) = json.loads(output.getvalue())["measurands"]
        header = example["figures"].strip().partition("\n")[0].split()
        keys = sum(name in ("fit", "level", "lab", "sample") for name in header)
        find = partial(_coefficient if header[0] == "fit" else _at_level, measurand)
        how = f"`ringtrial analyse tests/data/{example['run']}`"
        yield compare(example["source"], how, example["figures"], keys, find)


def _coefficient(measurand: dict[str, Any], key: list[str], column: str) -> Any:
    quantity, relationship = key[0].split("/")
    return measurand["fits"][quantity][relationship][column]


def _at_level(measurand: dict[str, Any], key: list[str], column: str) -> Any:
    label, lab, sample = [*key, None, None][:3]
    level = next(level for level in measurand["levels"] if level["level"] == label)
    name, _, on = column.partition("/")
    if not on:
        return level[name]
    if name in ("df", "sum_of_squares"):
        sources = [component["name"] for component in level["components"]]
        return level["anova"][sources.index(on)][name]
    if name in ("h", "k"):
        values = {
            (m["statistic"], m["on"], m["lab"], m["sample"]): m["value"] for m in level["mandel"]
        }
        return values[name, on, lab, sample]
    for test in level["tests"]:
        if (test["test"], test["on"]) == (name, on):
            return test["statistic"], f"{_MARKS[test['verdict']]}({';'.join(test['labs'])})"
    return None
