"""Writing the next version of the report."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from django.db import transaction

from accounts.exceptions import Refused
from accounts.models import User
from analysis.runs import final_of
from reports.inputs.remarks import LaboratoryRemarks
from reports.inputs.report_inputs import ReportInputs
from reports.models import Clearance, Departure, Presentation
from reports.permissions import AUTHORS
from reports.validators import clean_text
from ringtrial.documents.facts import PROSE, QUESTIONS, FinalValue
from ringtrial.documents.formats.pictures import logo_png
from ringtrial.engine.errors import InputError
from studies import audit
from studies.blinding import Names
from studies.models import File, Measurand, Membership, Role, State, Study
from studies.permissions import require_role
from studies.states import lock, require_state

LOGO_MEGABYTES = 5
LOGO_BYTES = LOGO_MEGABYTES * 2**20


def _begin(actor: User, study: Study, *roles: Role) -> tuple[Study, Membership]:
    study = lock(study)
    member = require_role(actor, study, *(roles or AUTHORS))
    require_state(study, State.ANALYSIS)
    return study, member


def _analysed(study: Study) -> ReportInputs:
    inputs = ReportInputs(study)
    if inputs.unfinished:
        raise Refused(f"The analysis is not finished. {' '.join(inputs.unfinished)}")
    return inputs


def write_passage(
    *, actor: User, study: Study, key: str, text: str | None, drafted: str | None = None
) -> None:
    """Write a section or a proposed answer. With no `text`, it follows the draft again.

    Drafting is slow, so a caller that holds the lock brings the draft along.
    """
    require_role(actor, study, *AUTHORS)
    if key not in PROSE | QUESTIONS:
        raise Refused(f"The report has no part “{key}”.")
    text = None if text is None else clean_text(text, field="text")
    if text == "" and key in QUESTIONS:
        raise Refused("Propose an answer. It is part of what the panel signs.", field="text")
    if drafted is None:
        drafted = _analysed(study).drafts[key]
    text = None if text == drafted else text
    with transaction.atomic():
        study, member = _begin(actor, study)
        before = study.passages.filter(key=key).values_list("text", flat=True).first()
        if text is None:
            study.passages.filter(key=key).delete()
        else:
            study.passages.update_or_create(key=key, defaults={"text": text, "drafted": drafted})
        if text != before:
            after = {"part": key, "text": None if text is None else audit.Private(text)}
            audit.record(study, member, "report.written", after=after)


@transaction.atomic
def state_final_values(
    *,
    actor: User,
    measurand: Measurand,
    quantity: str,
    stated: Mapping[str, Decimal],
    reason: str,
    seen: str | None = None,
) -> None:
    """Replace computed values, by level or coefficient. With none `stated`, the computed ones stand."""
    study, member = _begin(actor, measurand.study)
    each = next(a for a in _analysed(study).analysed if a.state.measurand == measurand)
    where = {"measurand": measurand, "quantity": quantity}
    reason = clean_text(reason, field="reason")
    if stated and not reason:
        raise Refused("Say why. The report prints your reason beside both values.", field="reason")
    if stated and seen not in (None, each.basis(quantity)):
        raise Refused("The computed values have just changed. Compare them again, then save.")
    if stated:
        computed = final_of(each.state, each.run)
        value = FinalValue(each.form(quantity), {n: float(x) for n, x in stated.items()}, reason)
        facts = replace(computed.facts, final={**computed.facts.final, quantity: value})
        try:
            wanted = replace(computed, facts=facts)
            wanted.check()
            wanted.check_stated(quantity)
        except InputError as error:
            raise Refused(str(error)) from error
        texts = {name: str(number) for name, number in stated.items()}
        kept = {"stated": texts, "reason": reason, "basis": each.basis(quantity)}
        if Departure.objects.filter(**where, **kept).exists():
            return
        Departure.objects.update_or_create(measurand=measurand, quantity=quantity, defaults=kept)
    elif not Departure.objects.filter(**where).delete()[0]:
        return
    after = {"measurand": measurand.name, "quantity": quantity, "stated": stated}
    audit.record(study, member, "report.values_stated", after=after, reason=reason)


def read_logo(content: bytes) -> bytes:
    """Return an uploaded picture as the PNG that is stored."""
    if len(content) > LOGO_BYTES:
        raise Refused(f"A logo may have {LOGO_MEGABYTES} MB at most.", field="logo")
    try:
        return logo_png(content)
    except ValueError as error:
        raise Refused(str(error), field="logo") from error


@transaction.atomic
def set_presentation(*, actor: User, study: Study, decimal: str, logo: bytes | None = None) -> None:
    """Set the decimal mark, and a logo from `read_logo` unless None. An empty one removes it."""
    study, member = _begin(actor, study)
    if decimal not in Presentation.DecimalMark.values:
        raise Refused("Choose a point or a comma.", field="decimal")
    presentation = ReportInputs(study).presentation
    before = _audited(presentation)
    presentation.decimal = decimal
    if logo is not None:
        presentation.logo = File.keep(study, "logo.png", logo) if logo else None
    if _audited(presentation) != before:
        presentation.save()
        audit.record(study, member, "report.styled", before=before, after=_audited(presentation))


def _audited(presentation: Presentation) -> dict[str, str | None]:
    logo = presentation.logo
    return {"decimal": presentation.decimal, "logo": logo.sha256 if logo else None}


@transaction.atomic
def set_quorum(*, actor: User, study: Study, quorum: int | None) -> None:
    """Set how many must approve. With None, it is more than half of the panel."""
    study, member = _begin(actor, study, Role.COORDINATOR)
    inputs = ReportInputs(study)
    presentation, size = inputs.presentation, len(inputs.panel)
    if quorum == presentation.quorum:
        return
    if quorum is not None and not 1 <= quorum <= size:
        raise Refused(
            f"The quorum must be at least 1, and at most the size of the panel, which is {size}.",
            field="quorum",
        )
    before, presentation.quorum = {"quorum": presentation.quorum}, quorum
    presentation.save()
    audit.record(study, member, "report.quorum_set", before=before, after={"quorum": quorum})


@transaction.atomic
def clear_remarks(
    *, actor: User, study: Study, printed: Mapping[str, str], despite_names: bool = False
) -> None:
    """Say what is to be printed for remarks, by their keys. An empty text withholds one."""
    study, member = _begin(actor, study, Role.COORDINATOR)
    remarks, names = {remark.key: remark for remark in LaboratoryRemarks(study).all}, Names(study)
    for key, text in printed.items():
        if (remark := remarks.get(key)) is None:
            raise Refused("A laboratory has changed a remark meanwhile. Look at them again.")
        text = clean_text(text, field=key)
        if text == remark.printed:
            continue
        if not despite_names and (found := names.found_in(text)):
            raise Refused(
                f"This would print “{'”, “'.join(found)}” beside the code {remark.code}. Take it "
                "out, or confirm below that it gives nobody away.",
                field=key,
            )
        laboratory = study.laboratories.get(code=remark.code)
        Clearance.objects.update_or_create(
            laboratory=laboratory, key=key, defaults={"printed": text}
        )
        after = {"laboratory": remark.code, "printed": audit.Private(text)}
        audit.record(study, member, "report.remark_cleared", after=after)
