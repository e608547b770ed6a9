"""What keeps a new standard to one file, and sentences whole."""

import ast
import re
from collections import Counter
from pathlib import Path

import pytest

from ringtrial.design_descriptions import DESCRIPTIONS
from ringtrial.engine.designs import DESIGNS
from ringtrial.engine.estimators import ESTIMATORS
from ringtrial.engine.procedures import PROCEDURES

ROOT = Path(__file__).parents[1]
PACKAGES = "accounts analysis config jobs portal reports ringtrial studies submissions"
NAMES = {*DESIGNS, *PROCEDURES, *ESTIMATORS}


@pytest.fixture(scope="module")
def modules():
    files = (path for package in PACKAGES.split() for path in (ROOT / package).rglob("*.py"))
    return {
        path.relative_to(ROOT).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
        for path in files
        if "migrations" not in path.parts
    }


def names_in(*nodes):
    found = (part for node in nodes if node for part in getattr(node, "elts", [node]))
    return [part.value for part in found if isinstance(part, ast.Constant) and part.value in NAMES]


def branches_on_a_name(node):
    match node:
        case ast.Compare():
            return names_in(node.left, *node.comparators)
        case ast.MatchValue():
            return names_in(node.value)
        case ast.Dict():
            return len(names_in(*node.keys)) > 1
    return False


def multiplies_words(node):
    if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)):
        return False
    texts = (
        side for side in (node.left, node.right) if isinstance(side, ast.Constant | ast.JoinedStr)
    )
    return any(re.search(r"""^f?['"].*[A-Za-z]""", ast.unparse(text)) for text in texts)


def places(modules, faulty):
    return [
        f"{name}:{node.lineno}"
        for name, tree in modules.items()
        for node in ast.walk(tree)
        if faulty(node)
    ]


@pytest.mark.parametrize(
    ("faulty", "code"),
    [
        (branches_on_a_name, 'design == "split"'),
        (branches_on_a_name, 'outliers in ("e691", "x")'),
        (branches_on_a_name, 'match estimator:\n case "reml": pass'),
        (branches_on_a_name, '{"classical": 1, "robust": 2}'),
        (multiplies_words, '"s" * (n != 1)'),
        (multiplies_words, 'many * f" and {n} more"'),
    ],
)
def test_the_searches_find_what_they_look_for(faulty, code):
    assert places({"example": ast.parse(code)}, faulty) == ["example:" + str(code.count("\n") + 1)]


def test_no_code_branches_on_the_name_of_a_design_a_procedure_or_an_estimator(modules):
    assert places(modules, branches_on_a_name) == []


def test_no_template_does_either():
    comparison = re.compile(
        rf"""(design|procedure|outliers|estimator)\S* (==|!=|in) ["']({"|".join(NAMES)})"""
    )
    templates = [path for path in (ROOT / "templates").rglob("*") if path.is_file()]
    assert comparison.search('{% if study.design == "split" %}')
    assert [path for path in templates if comparison.search(path.read_text(encoding="utf-8"))] == []


def test_every_design_has_a_description():
    assert list(DESCRIPTIONS) == list(DESIGNS)


def test_no_sentence_is_built_by_multiplying_words(modules):
    assert places(modules, multiplies_words) == []


def test_a_class_name_is_defined_once(modules):
    classes = Counter(
        node.name
        for tree in modules.values()
        for node in tree.body
        if isinstance(node, ast.ClassDef)
    )
    # A plot of a run and a figure of a report are models of two apps, whose tables bear the name.
    assert {name for name, count in classes.items() if count > 1} == {"Picture"}
