"""Links from a report's figures to the workbench, at the very runs that the report was made from."""

from collections.abc import Iterable
from urllib.parse import urlencode

from django.urls import reverse

from reports.models import Version
from ringtrial.documents.content import Cell, Figure, Table
from studies.permissions import Access

# The workbench's page for a table, by how the table's key begins. The rest are estimates.
_FINAL = ("summary-values", "final-values", "departures", "smoothed", "cv", "fit")
_PAGES = {
    "final": _FINAL,
    "results": ("form", "corrections", "shares"),
    "tests": ("findings", "tests", "mandel"),
}
_NO_DATA = ("rejections", "decisions")  # Each laboratory in them is a link already.


class WorkbenchLinks:
    """`runs` gives a measurand's name and id, and the numbers of its run and its all-data run."""

    def __init__(self, slug: str, runs: Iterable[tuple[str, int, int | None, int | None]]) -> None:
        self._slug = slug
        self._runs = {name: rest for name, *rest in runs}
        self._paths: dict[tuple[str, str], str] = {}

    @classmethod
    def of(cls, access: Access, version: Version) -> "WorkbenchLinks":
        fields = ("run__measurand__name", "run__measurand", "run__number", "all_data__number")
        runs = version.chapters.values_list(*fields) if access.reads_results else ()
        return cls(access.study.slug, runs)

    def block(self, block: Table | Figure) -> str | None:
        if isinstance(block, Figure):
            # An all-data run that was never the current one has no page. Its data is in form A.
            if block.all_data and not self._runs.get(block.measurand, [None])[-1]:
                return self._address(block.measurand, "results")
            return self._address(block.measurand, "findings", block.all_data, plot=block.plot)
        if block.key.startswith(_NO_DATA):
            return None
        pages = (page for page, keys in _PAGES.items() if block.key.startswith(keys))
        return self._address(block.measurand, next(pages, "estimates"))

    def cell(self, table: Table, cell: Cell) -> str | None:
        if cell.lab:
            return self._address(table.measurand, "cell", lab=cell.lab, level=cell.level)
        if cell.level and cell.value is not None:
            if table.key.startswith(_FINAL):  # It may be a fitted value, and not the level's own.
                return self._address(table.measurand, "final")
            return self._address(table.measurand, "working", level=cell.level)
        return None

    def _address(
        self, measurand: str | None, page: str, all_data: bool = False, **query: str | None
    ) -> str | None:
        if measurand not in self._runs:
            return None
        pk, run, all_data_run = self._runs[measurand]
        if (measurand, page) not in self._paths:
            self._paths[measurand, page] = reverse(f"analysis:{page}", args=[self._slug, pk])
        parameters = {**query, "run": all_data_run if all_data else run}
        return f"{self._paths[measurand, page]}?{urlencode({k: v for k, v in parameters.items() if v})}"
