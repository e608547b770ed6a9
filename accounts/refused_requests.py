"""The messages for a request that is too large, or that finds the disk full."""

from django.conf import settings
from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import HttpRequest

from ringtrial.reading.limits import FILE_BYTES

LARGEST_REQUEST = 60_000_000  # above the largest file, so that its own form can name that limit
FILES_TOO_LARGE = (
    f"One upload can hold at most {FILE_BYTES >> 20} MB. Choose a smaller file, or fewer at a time."
)
DISK_FULL_MESSAGE = (
    "Nothing can be saved while the server's disk is full. What was saved before is safe. Tell "
    "the installation's administrator, who can make room."
)


def exceeded_limit(request: HttpRequest, error: BaseException) -> str | None:
    """Name the limit, if this error comes of a request that was too large."""
    match error:
        case TooManyFieldsSent():
            most = settings.DATA_UPLOAD_MAX_NUMBER_FIELDS
            return f"A form can hold at most {most:,} entries. Upload so many results as a file."
        case TooManyFilesSent():
            most = settings.DATA_UPLOAD_MAX_NUMBER_FILES
            return f"One upload can hold at most {most:,} files. Put them into a zip archive."
        case RequestDataTooBig():
            length = int(request.META.get("CONTENT_LENGTH") or 0)
            if request.content_type == "multipart/form-data" and length > LARGEST_REQUEST:
                return FILES_TOO_LARGE
            most = (settings.DATA_UPLOAD_MAX_MEMORY_SIZE or 0) // 10**6
            return (
                f"At most {most} MB of text can be sent at once. Shorten the text or the list, or "
                "upload so many results as a file."
            )
    return None
