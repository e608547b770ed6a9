"""Parsing the JSON body of a request."""

import json
from typing import IO, Any

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from rest_framework import parsers
from rest_framework.exceptions import ParseError


class StrictJSONParser(parsers.JSONParser):
    """Refuses a repeated key, of which JSON would silently keep the last."""

    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        most = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        if len(content := stream.read(most + 1)) > most:
            raise RequestDataTooBig
        try:
            data = json.loads(content, object_pairs_hook=_unique)
            json.dumps(data, ensure_ascii=False).encode()  # Half a character cannot be stored.
        except (ValueError, RecursionError) as error:
            raise ParseError(f"The body is not valid JSON: {error}") from None
        return data


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"the key {key!a} is given twice")
        found[key] = value
    return found
