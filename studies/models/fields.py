"""An exact decimal field, and a base class for records that never change."""

from decimal import Decimal
from typing import Any, NoReturn

from django.db import models


class ExactDecimalField(models.Field[Decimal | None, Decimal | None]):
    """A decimal kept as text, trailing zeros and all. SQLite's decimal columns are binary floats."""

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: str | None, *_: Any) -> Decimal | None:
        return self.to_python(value)

    def to_python(self, value: Decimal | str | None) -> Decimal | None:
        if isinstance(value, float):
            raise TypeError("A binary float is not an exact decimal.")
        return None if value is None else Decimal(value)

    def get_prep_value(self, value: Decimal | str | None) -> str | None:
        return None if value is None else str(self.to_python(value))


class ImmutableModel(models.Model):
    """A record that is written once. Changing one's mind is another record."""

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError(f"A stored {self._meta.verbose_name} never changes.")
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError(f"A stored {self._meta.verbose_name} is never deleted.")
