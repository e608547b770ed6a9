"""Printable labels and packing lists, and the key to the sample codes.

Only the key and the labels' margins show which of a split level's materials a sample is.
"""

from collections import defaultdict
from io import BytesIO
from itertools import groupby
from typing import Any

from django.core.paginator import Paginator
from django.db.models import F, Prefetch, QuerySet, Value
from django.db.models.functions import Coalesce
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from xlsxwriter import Workbook

from accounts.decorators import AuthenticatedRequest
from jobs.mail.delivery import site_link
from ringtrial.engine.designs import DESIGNS
from studies.briefing import Briefing
from studies.decorators import study_page
from studies.downloads import download
from studies.models import Laboratory, Role, Sample, Study
from studies.permissions import Access
from studies.scope import Scope

ON_A_SHEET = 21  # A4, three by seven labels of 63.5 mm by 38.1 mm
LABELS_A_PAGE = 40 * ON_A_SHEET
LABORATORIES_A_PAGE = 50
_LEVELS_FIRST = F("level__position").asc(nulls_last=True)
_SAMPLE_COLUMNS = (
    "Laboratory",
    "Code",
    "Sample",
    "Level",
    "Part",
    "Replicate",
    "Container",
    "Replaced by",
)


def _laboratories(access: Access, pk: int | None) -> QuerySet[Laboratory]:
    if pk is None:
        return access.study.laboratories.filter(status__in=Laboratory.TAKING_PART)
    get_object_or_404(access.study.laboratories, pk=pk)
    return access.study.laboratories.filter(pk=pk)


@study_page(Role.COORDINATOR)
def labels(request: AuthenticatedRequest, access: Access, pk: int | None = None) -> HttpResponse:
    """Give each material sheets of its own, in the order of filling, so that none is mislabelled."""
    two = DESIGNS[access.study.design].materials > 1
    samples = (
        Sample.objects.filter(laboratory__in=_laboratories(access, pk), replaced_by=None)
        .exclude(Scope(access.study).unneeded_samples)
        .select_related("level", "laboratory")
        .order_by(_LEVELS_FIRST, *(["sample"] if two else []), "portion")
    )
    if only_due := request.GET.get("show") == "due":
        samples = samples.filter(label_due=True)
    if pk is not None:  # One sheet holds them all, so its order must tell nothing.
        samples = samples.order_by("code")
    page = Paginator(samples, LABELS_A_PAGE).get_page(request.GET.get("page"))

    def material(sample: Sample) -> str:
        if pk is not None:
            return "Find each sample's material and container in the key"
        if sample.level is None:
            return "Practice material"
        return f"Level {sample.level.name}" + (f", material {sample.sample}" if two else "")

    sheets: list[dict[str, Any]] = []
    for title, group in groupby(page, material):
        run = list(group)
        sheets += [
            {"title": title, "samples": run[start : start + ON_A_SHEET]}
            for start in range(0, len(run), ON_A_SHEET)
        ]
    due = [sample for sample in page if sample.label_due]
    context = {"page": page, "sheets": sheets, "only_due": only_due, "due": due}
    return render(request, "studies/samples/labels.html", context)


@study_page(Role.COORDINATOR)
def packing_lists(
    request: AuthenticatedRequest, access: Access, pk: int | None = None
) -> HttpResponse:
    order = ["code"] if access.study.coded_replicates else [_LEVELS_FIRST, "code"]
    samples = Sample.objects.filter(replaced_by=None).select_related("level", "replaces")
    briefing = Briefing(access.study)
    samples = samples.exclude(briefing.scope.unneeded_samples)
    laboratories = _laboratories(access, pk).prefetch_related(
        Prefetch("samples", samples.order_by(*order))
    )
    page = Paginator(laboratories, LABORATORIES_A_PAGE).get_page(request.GET.get("page"))
    context = {
        "page": page,
        "briefing": briefing,
        "link": site_link(access.study.get_absolute_url()),
    }
    return render(request, "studies/samples/packing.html", context)


def key_of(study: Study) -> QuerySet[Sample]:
    return (
        Sample.objects.filter(laboratory__study=study)
        .select_related("level", "laboratory", "replaced_by")
        .order_by("laboratory__position", _LEVELS_FIRST, "sample", "replicate", "portion")
    )


@study_page(Role.COORDINATOR)
def key(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    laboratories = access.study.laboratories.prefetch_related(
        Prefetch("samples", key_of(access.study)), "withdrawn_samples", "withdrawn_codes"
    )
    page = Paginator(laboratories, LABORATORIES_A_PAGE).get_page(request.GET.get("page"))
    context = {"page": page, "removed": _removed(access.study)}
    return render(request, "studies/samples/key.html", context)


def _removed(study: Study) -> dict[str, dict[str, list[Any]]]:
    """Return the codes and samples of each laboratory that was removed, by its name."""
    found: dict[str, dict[str, list[Any]]] = defaultdict(lambda: {"codes": [], "samples": []})
    for code in study.withdrawn_codes.filter(laboratory=None):
        found[code.name]["codes"].append(code)
    for sample in study.withdrawn_samples.filter(laboratory=None):
        found[sample.laboratory_name]["samples"].append(sample)
    return dict(found)


def _withdrawn_tables(study: Study) -> dict[str, Any]:
    samples = [
        (
            each.laboratory.name if each.laboratory else each.laboratory_name,
            each.laboratory_code,
            each.code,
            each.level_name or "Practice",
            each.sample,
            each.replicate,
            each.portion,
            each.replacement,
            str(timezone.localdate(each.withdrawn_at)),
        )
        for each in study.withdrawn_samples.select_related("laboratory")
    ]
    codes = [
        ((each.laboratory or each).name, each.code, str(timezone.localdate(each.withdrawn_at)))
        for each in study.withdrawn_codes.select_related("laboratory")
    ]
    tables = {
        "Withdrawn samples": ((*_SAMPLE_COLUMNS, "Withdrawn on"), samples),
        "Withdrawn laboratory codes": (("Laboratory", "Code", "Withdrawn on"), codes),
    }
    return {name: table for name, table in tables.items() if table[1]}


@study_page(Role.COORDINATOR)
def key_workbook(request: AuthenticatedRequest, access: Access) -> FileResponse:
    study, output = access.study, BytesIO()
    tables = {
        "Laboratories": (
            ("Laboratory", "Code", "Status"),
            study.laboratories.values_list("name", "code", "status"),
        ),
        "Samples": (
            _SAMPLE_COLUMNS,
            key_of(study).values_list(
                "laboratory__name",
                "laboratory__code",
                "code",
                Coalesce("level__name", Value("Practice")),
                "sample",
                "replicate",
                "portion",
                "replaced_by__code",
            ),
        ),
    } | _withdrawn_tables(study)
    with Workbook(output, {"strings_to_formulas": False, "strings_to_urls": False}) as workbook:
        for name, (heading, rows) in tables.items():
            sheet = workbook.add_worksheet(name)
            sheet.write_row(0, 0, heading, workbook.add_format({"bold": True}))
            for number, row in enumerate(rows, 1):
                sheet.write_row(number, 0, row)
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, 0, 36)
            sheet.set_column(1, len(heading) - 1, 12)
    return download(f"{study.slug}-key.xlsx", output.getvalue())
