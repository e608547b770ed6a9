"""The receipt for a submitted version, and the test report of a built-in method."""

from collections import defaultdict
from decimal import Decimal

from django.http import Http404, HttpResponseBase
from django.shortcuts import get_object_or_404

from accounts.decorators import AuthenticatedRequest
from ringtrial.engine.data.table import Qualifier
from studies.instructions import fixed_settings
from studies.models import Measurand
from submissions.drafts import ParsedDraft
from submissions.emails import reason_on_receipt, receipt_letters
from submissions.models import DETAILS
from submissions.permissions import why_entry_closed
from submissions.rearranged import shown_version
from submissions.result_sheet import ResultSheet
from submissions.samples import LaboratorySample
from submissions.version_diff import differences
from submissions.views.base import LaboratoryContext, laboratory_page
from submissions.views.tables import notes_and_dates, result_tables


@laboratory_page()
def receipt(
    request: AuthenticatedRequest, context: LaboratoryContext, number: int
) -> HttpResponseBase:
    laboratory = context.laboratory
    version = get_object_or_404(laboratory.submissions, number=number)
    if (shown := shown_version(version)) != version:
        latest = laboratory.submissions.last()
        return context.render("withheld_receipt", version=version, shown=shown, latest=latest)
    sheet = ResultSheet(laboratory, version, as_submitted=True)
    texts = {name: getattr(version, name) for name in DETAILS}
    changes = []
    if earlier := laboratory.submissions.filter(number=number - 1).first():
        changes = differences(ResultSheet(laboratory, earlier), sheet, sheet.results, texts)
    files = laboratory.attachments.filter(submission__number__lte=number)
    draft = ParsedDraft.of(laboratory)
    return context.render(
        "receipt",
        version=version,
        reason=reason_on_receipt(version, sheet),
        receipt_letters=receipt_letters(version) if context.access.is_coordinator else [],
        latest=draft.sheet.version,
        unsubmitted=draft.has_changes,
        why_not=why_entry_closed(context.access, laboratory),
        method=sheet.method,
        differences=changes,
        tables=result_tables(
            sheet, sheet.results, {c.slot.key: c.before for c in changes if c.slot}
        ),
        details=[(DETAILS[name], text) for name, text in texts.items()],
        attachments=files.select_related("file").defer("file__content"),
        **notes_and_dates(sheet, sheet.results),
    )


@laboratory_page()
def test_report(
    request: AuthenticatedRequest, context: LaboratoryContext, number: int
) -> HttpResponseBase:
    version = get_object_or_404(context.laboratory.submissions, number=number)
    sheet = ResultSheet(context.laboratory, version, as_submitted=True)
    if (method := sheet.method) is None:
        raise Http404
    if shown_version(version) != version:
        return context.redirect("receipt", number)
    tests: dict[tuple[LaboratorySample, str], dict[Measurand, list[Decimal]]] = {}
    counted: dict[tuple[LaboratorySample, str], set[str]] = defaultdict(set)
    for slot in sheet.slots:
        result, test = slot.stored, (slot.container, slot.part)
        if result and result.qualifier == Qualifier.MEASURED and not slot.practice:
            assert result.value is not None
            tests.setdefault(test, defaultdict(list))[slot.measurand].append(result.value)
            counted[test].add(slot.label)
    rows = [
        {
            "container": test[0],
            "part": test[1],
            "count": len(counted[test]),
            "averages": [
                (method.express(values) if values else "", len(values))
                for values in (found[measurand] for measurand in sheet.measurands)
            ],
        }
        for test, found in sorted(tests.items(), key=lambda item: (item[0][0].order, item[0][1]))
    ]
    return context.render(
        "test_report",
        version=version,
        latest=context.laboratory.submissions.last(),
        method=method,
        settings=fixed_settings(sheet.study),
        sheet=sheet,
        rows=rows,
    )
