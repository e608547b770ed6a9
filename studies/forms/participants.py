"""Forms for laboratories and invitations."""

import re
from dataclasses import replace
from datetime import datetime
from typing import Any

from django import forms
from django.conf import settings

from accounts.conflicts import SharedForm
from ringtrial.reading.typography import clean, quote
from studies.actions.invitations import Invitee
from studies.actions.laboratories import NewLaboratory
from studies.addresses import Address
from studies.countries import country_spellings, find_country, read_country
from studies.forms.fields import day_field, deadline_from, deadline_parts, long_text, time_field
from studies.forms.table_field import MOST_FAULTS, InputColumn, RowsField
from studies.models import Laboratory, Role, Study
from studies.validators import clean_address

MOST_PEOPLE = 200  # invited at once


def _tidy(text: str) -> str:
    """Leave a domain as it is: a joiner in it is part of the name, as in Persian and Sinhala."""
    before, at, domain = text.rpartition("@")
    return f"{clean(before)}@{domain.strip()}" if at else clean(text)


def _address(text: str) -> str:
    """Read an address, also as a mail program writes it: Name <name@example.org>."""
    bare = re.fullmatch(r"[^<>@]*<([^<>]+)>", text)
    return clean_address(bare[1] if bare else text, field="") if text else ""


_EMAIL = InputColumn(
    "email",
    "E-mail",
    read=_address,
    tidy=_tidy,
    inputmode="email",
    headings="E-mail, E-mail address, Mail, Contact e-mail, Courriel, Correo",
    pattern="@",
)


class LaboratoriesForm(forms.Form):
    laboratories = RowsField(
        [
            InputColumn(
                "name",
                "Name",
                required=True,
                headings="Laboratory name, Lab name, Laboratories, Lab, Institute, Institution, "
                "Organisation, Organization, Company, Participant, Labor, Laboratoire, Laboratorio",
            ),
            replace(_EMAIL, name="contact", title="Supervisor's e-mail"),
            InputColumn(
                "country",
                "Country",
                read=read_country,
                width="medium",
                headings="Country code, Nation, Member state, Land, Pays, País, Paese",
                values=country_spellings,
            ),
            InputColumn(
                "code",
                "Code",
                width="narrow",
                headings="Blind code, Laboratory code, Lab code",
                explicit=True,
            ),
        ],
        noun="laboratory",
        spare=8,
        help_text="Only the name is needed. The code hides the laboratory in the report: leave it "
        "empty, and it is drawn at random.",
    )

    def clean_laboratories(self) -> list[NewLaboratory]:
        rows = self.cleaned_data["laboratories"]
        # A short code, such as AL, may spell another country's by chance, but a whole list does not.
        codes = [row["code"] for row in rows if row["code"]]
        all_countries = len(codes) > 2 and all(map(find_country, codes))
        telling = [
            f"{quote(row['name'])}, code: {quote(row['code'])} is a country, and would give the "
            "laboratory away. Leave the code empty, or choose another."
            for row in rows
            if (country := find_country(row["code"]))
            and (all_countries or len(row["code"]) > 3 or country == row["country"])
        ]
        if telling:
            raise forms.ValidationError(telling[:MOST_FAULTS])
        return [
            NewLaboratory(row["name"], row["code"], row["contact"], Address(country=row["country"]))
            for row in rows
        ]


class LaboratoryForm(SharedForm):
    together = ("day", "time")

    name = forms.CharField(max_length=200)
    code = forms.CharField(max_length=20)
    day = day_field("Its own deadline", required=False)
    time = time_field()

    def __init__(self, data: Any, laboratory: Laboratory) -> None:
        individual = deadline_parts(laboratory.own_deadline, laboratory.study.zone)
        usual = deadline_parts(laboratory.study.deadline, laboratory.study.zone) | {"day": None}
        super().__init__(data, initial=vars(laboratory) | usual | individual)
        self.laboratory = laboratory

    def own_deadline(self) -> datetime | None:
        day, at, laboratory = self.cleaned_data["day"], self.cleaned_data["time"], self.laboratory
        return day and deadline_from(day, at, laboratory.study.zone, laboratory.own_deadline)


class WithdrawLaboratoryForm(forms.Form):
    reason = long_text("Reason", 2, error_messages={"required": "Say why it is withdrawn."})


class DeliveryForm(forms.Form):
    """How an invitation goes out. Without a mail server there is nothing to choose."""

    note = long_text("A note of your own", required=False, max_length=2000)
    copied = forms.BooleanField(
        label="Send no mail: give me the links to copy",
        required=False,
        help_text="A copied link does not prove who opens it, and the certificate will say so.",
    )

    def __init__(self, data: Any, **options: Any) -> None:
        super().__init__(data, **options)
        if not settings.SENDS_MAIL:
            del self.fields["note"], self.fields["copied"]

    def delivery(self) -> dict[str, Any]:
        by_mail = settings.SENDS_MAIL and not self.cleaned_data["copied"]
        return {"note": self.cleaned_data.get("note", ""), "by_mail": by_mail}


class InvitationsForm(DeliveryForm):
    """Asks for one address for each of `laboratories`, or for any number in another role."""

    def __init__(self, data: Any, study: Study, role: Role, laboratories: list[Laboratory]) -> None:
        rows = [{"id": lab.pk, "label": lab.name, "email": lab.contact} for lab in laboratories]
        super().__init__(data, initial={"people": rows})
        self.study, self.role = study, role
        if role == Role.SUPERVISOR:
            hint = "Leave one empty to invite that laboratory later. One person may have several."
            self.fields["people"] = RowsField(
                [_EMAIL],
                noun="laboratory",
                spare=None,
                label="Supervisors",
                help_text=hint if len(rows) > 1 else "",
            )
        else:
            self.fields["people"] = RowsField([_EMAIL], noun="person", label="Whom to invite")
        if len(laboratories) == 1 and (
            laboratories[0].memberships.current().exists()
            or laboratories[0].invitations.unanswered().exists()
        ):
            self.initial["people"][0]["email"] = ""
            self.fields["replace"] = forms.BooleanField(
                label="Replace the present supervisor",
                required=False,
                initial=True,
                help_text="Their access and any unused link end at once. What they entered stays.",
            )
        self.order_fields(["people", "replace"])

    def clean_people(self) -> list[Invitee]:
        rows = [row for row in self.cleaned_data["people"] if row["email"]]
        if not 0 < len(rows) <= MOST_PEOPLE:
            raise forms.ValidationError(f"Give from 1 to {MOST_PEOPLE} addresses.")
        if self.role != Role.SUPERVISOR:
            return list(dict.fromkeys(Invitee(row["email"], self.role) for row in rows))
        laboratories = self.study.laboratories.in_bulk([row["id"] or 0 for row in rows])
        if len(laboratories) != len(rows):
            raise forms.ValidationError("The list of laboratories has changed. Reload this page.")
        return [Invitee(row["email"], self.role, laboratories[row["id"]]) for row in rows]
