"""A laboratory's delivery address, in the parts that couriers ask for."""

import re
from dataclasses import dataclass, fields

import phonenumbers

from accounts.exceptions import Refused
from ringtrial.reading.typography import quote
from studies.countries import country_name

# The lines between the street and the country, where the postcode does not come before the town.
_TOWN_LINES = {
    "{city} {region} {postcode}": "AU BR CA CN ID IN JP KR LV NZ PR SG TH TW US VN",
    "{city}\n{region}\n{postcode}": "GB GG IE IM JE MT UA ZA",
}
_USUAL_TOWN_LINES = "{postcode} {city}\n{region}"
# Other letters would be read as the digits of a keypad.
_TELEPHONE = re.compile(r"\(?\+?[\d ()./‐‑–-]+((ext\.?|x) ?\d+)?", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class Address:
    recipient: str = ""
    organisation: str = ""
    street: str = ""
    building: str = ""
    postcode: str = ""
    city: str = ""
    region: str = ""
    country: str = ""  # ISO 3166-1 alpha-2
    telephone: str = ""

    @property
    def is_deliverable(self) -> bool:
        return bool(self.street and self.city and self.country)

    @property
    def country_name(self) -> str:
        return country_name(self.country)

    @property
    def lines(self) -> list[str]:
        """From the street to the town, in the order that the country's post uses."""
        layouts = (each for each, codes in _TOWN_LINES.items() if self.country in codes.split())
        town = next(layouts, _USUAL_TOWN_LINES).format_map(vars(self))
        lines = (" ".join(line.split()) for line in (self.street, self.building, *town.split("\n")))
        return list(filter(None, lines))

    @property
    def place(self) -> str:
        """All but the recipient and the telephone, on one line."""
        return ", ".join(filter(None, [self.organisation, *self.lines, self.country_name]))


ADDRESS_PARTS = tuple(field.name for field in fields(Address))


def international_telephone(text: str, country: str) -> str:
    """Return a number as "+49 30 1234567". One without "+" is taken to be in `country`.

    Its groups are parted by spaces alone, since a spreadsheet would subtract at a hyphen.
    """
    try:
        number = phonenumbers.parse(text, country or None) if _TELEPHONE.fullmatch(text) else None
    except phonenumbers.NumberParseException:
        number = None
    if (
        number is None
        or phonenumbers.is_possible_number_with_reason(number)
        != phonenumbers.ValidationResult.IS_POSSIBLE
    ):
        raise Refused(
            f"{quote(text)} is not a whole telephone number. Give one number with its country's "
            "code, such as +44 20 7946 0123.",
            field="telephone",
        )
    extension, number.extension = number.extension, None
    written = phonenumbers.format_number(number, phonenumbers.PhoneNumberFormat.INTERNATIONAL)
    groups = "+" + " ".join(re.findall(r"\d+", written))
    return f"{groups} ext. {extension}" if extension else groups
