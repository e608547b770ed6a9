"""Delivery addresses: saving one, and all of them as labels or as a file for a courier."""

import csv
from copy import copy
from io import StringIO
from textwrap import wrap

from django.core.paginator import Paginator
from django.db.models import Prefetch, QuerySet
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts.decorators import AuthenticatedRequest
from accounts.models import User
from studies.actions.addresses import set_address
from studies.csv_cells import no_formula
from studies.decorators import study_page
from studies.downloads import download
from studies.forms.addresses import AddressForm
from studies.models import Laboratory, Membership, Role, Study
from studies.permissions import Access
from studies.states import lock

ON_A_SHEET = 8  # A4, two by four labels of 99.1 mm by 67.7 mm
LABELS_A_PAGE = 25 * ON_A_SHEET
MOST_NAMED = 10
_LINE, _LINES = 32, 9  # the characters, and the lines above the country, that fit in large type
_COURIER_COLUMNS = (
    "Reference",
    "Company",
    "Contact name",
    "Address line 1",
    "Address line 2",
    "Postcode",
    "City",
    "State or province",
    "Country code",
    "Country",
    "E-mail",
    "Telephone",
)


def save_address(actor: User, form: AddressForm) -> bool:
    """Store a posted form, or return False and leave its errors on it."""
    laboratory = form.laboratory
    return form.save(
        lambda: set_address(actor=actor, laboratory=copy(laboratory), address=form.address()),
        current=lambda: AddressForm(
            None, get_object_or_404(lock(laboratory.study).laboratories, pk=laboratory.pk)
        ),
    )


def chosen_laboratories(request: AuthenticatedRequest, study: Study) -> QuerySet[Laboratory]:
    """Return those that the query names, or else all, but none that has left."""
    laboratories = study.laboratories.filter(status__in=Laboratory.TAKING_PART)
    if named := set(request.GET.getlist("laboratory")):
        ids = laboratories.values_list("pk", flat=True)
        return laboratories.filter(pk__in=[pk for pk in ids if str(pk) in named])
    return laboratories


def without_address(laboratories: QuerySet[Laboratory]) -> dict[str, object]:
    """Return the context of studies/samples/unaddressed.html."""
    lacking = [each for each in laboratories if not each.address.is_deliverable]
    return {"count": len(lacking), "named": lacking[:MOST_NAMED], "more": len(lacking[MOST_NAMED:])}


def _is_crowded(lines: list[str]) -> bool:
    return sum(len(wrap(line, _LINE)) for line in lines) > _LINES


@study_page(Role.COORDINATOR)
def address_labels(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    """Anyone may read the outside of a parcel, so no label bears a code."""
    laboratories = chosen_laboratories(request, access.study)
    labels = [
        {
            "address": address,
            "addressee": each.addressee,
            "crowded": _is_crowded([address.recipient, each.addressee, *address.lines]),
        }
        for each in laboratories
        if (address := each.address).is_deliverable
    ]
    page = Paginator(labels, LABELS_A_PAGE).get_page(request.GET.get("page"))
    context = {
        "page": page,
        "sheets": [page[start : start + ON_A_SHEET] for start in range(0, len(page), ON_A_SHEET)],
        "unaddressed": without_address(laboratories),
    }
    return render(request, "studies/samples/address_labels.html", context)


@study_page(Role.COORDINATOR)
def courier_csv(request: AuthenticatedRequest, access: Access) -> FileResponse:
    """A laboratory without an address has its row too, so that its parcel is not forgotten."""
    members = Membership.objects.current().select_related("user")
    laboratories = chosen_laboratories(request, access.study).prefetch_related(
        Prefetch("memberships", members, "supervisors")
    )
    writer = csv.writer(output := StringIO())
    writer.writerow(_COURIER_COLUMNS)
    for each in laboratories:
        texts = (
            each.parcel_reference,
            each.addressee,
            each.recipient,
            each.street,
            each.building,
            each.postcode,
            each.city,
            each.region,
            each.country,
            each.address.country_name,
            each.supervisors[0].user.email if each.supervisors else each.contact,
        )
        # A stored telephone is "+" and groups of digits, which can call no function.
        writer.writerow([*map(no_formula, texts), each.telephone])
    return download(f"{access.study.slug}-addresses.csv", output.getvalue().encode("utf-8-sig"))
