"""The manual's example, taken from its page and run as a program."""

import re
import sys
from pathlib import Path

from accounts.api.errors import CODES
from submissions.api.views import submissions
from submissions.models import Submission
from tests.web.submissions.lab import Lab

PAGE = (Path(__file__).parents[3] / "docs" / "api.md").read_text()


def block(language):
    (found,) = re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)
    return found


def test_the_example_submits_once_though_its_first_answer_is_lost(
    cast, lab, served, tmp_path, monkeypatch
):
    def run(table):
        (tmp_path / "results.csv").write_text(table)
        settings = {"RINGTRIAL_URL": served.url, "RINGTRIAL_TOKEN": lab.secret}
        return served.run(tmp_path, sys.executable, "submit.py", "trial", "results.csv", **settings)

    def lose(*_):
        monkeypatch.setattr(submissions, "_receipt", receipt)
        raise ConnectionError

    receipt = submissions._receipt
    (tmp_path / "submit.py").write_text(block("python"))
    code, printed = run(block("csv"))
    assert code == 1 and "K7M-2QD" in printed and "Traceback" not in printed

    pages = Lab(cast)
    table = block("csv").replace("K7M-2QD", pages.code("1")).replace("R4X-9TB", pages.code("2"))
    monkeypatch.setattr(submissions, "_receipt", lose)
    assert run(table) == (0, "Submitted version 1 with 4 results.\n")
    assert [status for method, _, status in served.answers if method == "POST"] == [422, 500, 201]
    assert Submission.objects.count() == 1
    assert sorted(pages.results().values()) == ["10.10", "10.30", "20.20", "20.50"]


def test_the_manual_lists_every_error():
    for status, code in CODES.items():
        assert re.search(rf"\n\|[^|]*{status}[^|]*\|[^|]*`{code}`", PAGE)
