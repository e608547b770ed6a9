"""The form for a laboratory's delivery address."""

from typing import Any

from django import forms

from accounts.conflicts import SharedForm
from studies.addresses import Address
from studies.countries import country_names
from studies.models import Laboratory


def _part(name: str, label: str, autocomplete: str, missing: str = "", **options: Any) -> Any:
    """A part is required if it has words for being `missing`."""
    widget = options.pop("widget", forms.TextInput)
    return forms.CharField(
        label=label,
        max_length=Laboratory._meta.get_field(name).max_length,  # type: ignore[union-attr]
        required=bool(missing),
        error_messages={"required": missing},
        widget=widget({"autocomplete": f"shipping {autocomplete}"}),
        **options,
    )


class AddressForm(SharedForm):
    """Draw it with studies/participants/address_fields.html.

    Unless it must be `complete`, any part may stay empty: a coordinator may know only the country.
    """

    prefix = "address"
    together = ("street", "building", "postcode", "city", "region", "country")

    recipient = _part("recipient", "Recipient's name", "name", "Say who receives the parcel.")
    telephone = _part(
        "telephone",
        "Telephone",
        "tel",
        "Give a number that the courier can call.",
        widget=forms.TelInput,
    )
    organisation = _part("organisation", "Organisation", "organization")
    street = _part("street", "Street and number", "address-line1", "Give the street.")
    building = _part("building", "Building or room", "address-line2")
    postcode = _part("postcode", "Postcode", "postal-code")
    city = _part("city", "Town or city", "address-level2", "Give the town or city.")
    region = _part("region", "State or province", "address-level1")
    country = forms.ChoiceField(
        choices=lambda: [("", ""), *country_names().items()],
        widget=forms.Select({"autocomplete": "shipping country"}),
        error_messages=dict.fromkeys(("required", "invalid_choice"), "Choose the country."),
    )

    def __init__(self, data: Any, laboratory: Laboratory, *, complete: bool = True) -> None:
        super().__init__(data, initial=dict(vars(laboratory.address)))
        self.laboratory = laboratory
        self.fields["organisation"].help_text = f"If it is empty, we write “{laboratory.name}”."
        for field in self.fields.values():
            field.required = field.required and complete

    def address(self) -> Address:
        return Address(**self.cleaned_data)
