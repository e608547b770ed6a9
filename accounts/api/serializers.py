"""Base serializers and fields for the API's requests and responses."""

import re
from datetime import UTC
from decimal import Decimal
from typing import Any

from django.http import QueryDict
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request

DECIMAL = r"^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?$"


# Serializes a dictionary. A key that it lacks, since the caller may not see it, is omitted.
# A docstring on this class or the next would describe all their subclasses in the schema.
class OutputSerializer(serializers.Serializer[Any]):
    def to_representation(self, instance: Any) -> dict[str, Any]:
        data = super().to_representation(instance)
        return {name: value for name, value in data.items() if name in instance}


# Refuses a key that it does not know, since a misspelt one would be lost unnoticed.
class InputSerializer(serializers.Serializer[Any]):
    @classmethod
    def of(cls, request: Request) -> dict[str, Any]:
        body = cls(data=request.data)
        body.is_valid(raise_exception=True)
        return dict(body.validated_data)

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, dict) and (unknown := sorted(set(data) - set(self.fields))):
            advice = f"There is no such key. Choose from {', '.join(self.fields)}."
            raise ValidationError(dict.fromkeys(unknown[:10], advice))
        for name, values in data.lists() if isinstance(data, QueryDict) else ():
            if len(values) > 1 and not isinstance(self.fields[name], serializers.ListField):
                raise ValidationError({name: "Give this only once."})
        return super().to_internal_value(data)


class StrictCharField(serializers.CharField):
    def to_internal_value(self, data: Any) -> str:
        if not isinstance(data, str):
            raise ValidationError("Send this as a string, in quotation marks.")
        return super().to_internal_value(data)


@extend_schema_field({"type": "string", "pattern": DECIMAL, "example": "10.20"})
class DecimalStringField(serializers.Field[Any, Any, str, Any]):
    """A decimal as a string, with its trailing zeros."""

    def to_internal_value(self, data: Any) -> str:
        if not isinstance(data, str):
            raise ValidationError(
                'Send a decimal as a string, such as "10.20". A JSON number may lose digits.'
            )
        if len(data) > 100 or not re.fullmatch(DECIMAL, data):
            raise ValidationError('Give a number alone, with a decimal point, such as "10.20".')
        return data

    def to_representation(self, value: Decimal) -> str:
        return format(value, "f" if abs(value.adjusted()) < 15 else "E")


class UTCDateTimeField(serializers.DateTimeField):
    def default_timezone(self) -> Any:
        return UTC
