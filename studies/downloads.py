"""Responses that send a file."""

from io import BytesIO

from django.http import FileResponse

from studies.validators import file_name


def download(
    name: str, content: bytes | memoryview, *, shown_as: str | None = None
) -> FileResponse:
    """Send a file. Only one that Ringtrial made may be shown, by giving its media type."""
    return FileResponse(
        BytesIO(content),
        as_attachment=shown_as is None,
        filename=file_name(name),
        content_type=shown_as or "application/octet-stream",
    )
