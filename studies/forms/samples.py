"""Forms for the dispatch, tracking, receipt and replacement of samples, and for practice samples."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils import timezone

from accounts.conflicts import SharedForm
from studies.actions.dispatch import Tracking, read_tracking_number
from studies.actions.samples import MOST_PRACTICE_SAMPLES
from studies.forms.fields import day_field, long_text, whole
from studies.forms.table_field import InputColumn, RowsField
from studies.models import Laboratory, Study


class DispatchForm(SharedForm):
    unshared = ("dispatched_on",)

    dispatched_on = day_field("Sent on", initial=timezone.localdate)

    def __init__(self, data: Any, study: Study) -> None:
        super().__init__(data)
        self.sent = {
            f"sent-{pk}": (f"Sent to {name}", str(day or ""))
            for pk, name, day in study.laboratories.values_list("pk", "name", "dispatched_on")
        }

    def facts(self) -> dict[str, tuple[str, str]]:
        return self.sent


_TRACKING_COLUMNS = [
    InputColumn(
        "number",
        "Tracking number",
        read=read_tracking_number,
        headings="Tracking, Tracking no, Tracking ID, Tracking code, Waybill, Waybill number, "
        "Waybill no, Air waybill, AWB, AWB number, AWB no, Shipment number, Consignment number, "
        "Parcel number, Sendungsnummer, Numéro de suivi, Número de seguimiento",
        pattern=r"^(?!RT-|\d{4}-\d\d-)(?=(.*\d){8})[A-Za-z0-9][A-Za-z0-9 -]+$",
    ),
    InputColumn("courier", "Courier", width="narrow", headings="Carrier", explicit=True),
]


class TrackingForm(SharedForm):
    unshared = ("courier", "dispatched_on")

    courier = forms.CharField(
        max_length=60, required=False, help_text="For each new number whose row names no courier."
    )
    dispatched_on = day_field(
        "Sent on",
        required=False,
        initial=timezone.localdate,
        help_text="For each new number. Empty it if the parcels have not left.",
    )

    def __init__(self, data: Any, laboratories: Iterable[Laboratory]) -> None:
        self.laboratories = {each.pk: each for each in laboratories}
        rows = [
            {"id": pk, "label": each.name, "number": each.tracking_number, "courier": each.courier}
            for pk, each in self.laboratories.items()
        ]
        super().__init__(data, initial={"parcels": rows})
        aliases = {
            pk: [each.parcel_reference, each.organisation, each.recipient, each.contact]
            for pk, each in self.laboratories.items()
        }
        self.fields["parcels"] = RowsField(
            _TRACKING_COLUMNS, noun="laboratory", spare=None, aliases=aliases
        )

    def tracking(self) -> dict[int, Tracking]:
        found = {}
        for row in self.cleaned_data["parcels"]:
            known = self.laboratories.get(row["id"])
            is_new = known and row["number"] != known.tracking_number
            usual = self.cleaned_data["courier"] if is_new else ""
            found[row["id"]] = Tracking(row["number"], row["courier"] or usual)
        return found


class PracticeForm(forms.Form):
    count = whole("Practice samples for each laboratory", 1, MOST_PRACTICE_SAMPLES, initial=1)


class ReceiptForm(SharedForm):
    received_on = day_field("Date of arrival")
    note = long_text("Their state on arrival", 2, required=False, max_length=2000)

    def __init__(self, data: Any, laboratory: Laboratory) -> None:
        initial = {"received_on": laboratory.received_on, "note": laboratory.receipt_note}
        super().__init__(data, initial=initial)


class ReplacementForm(forms.Form):
    sample = forms.ChoiceField()
    reason = forms.CharField(max_length=300, help_text="Such as “broken in the post”.")

    def __init__(self, data: Any, codes: list[str]) -> None:
        super().__init__(data)
        self.fields["sample"] = forms.ChoiceField(
            choices=[(code, code) for code in ("", *codes)],
            error_messages={
                "required": "Choose the sample to replace.",
                "invalid_choice": "%(value)s is no longer in use. The table shows what replaced it.",
            },
        )
