"""The content and hash of an uploaded file. Either can be read more than once."""

import hashlib

from django.core.files.uploadedfile import UploadedFile


def content_of(file: UploadedFile) -> bytes:
    return b"".join(file.chunks())


def sha256_of(file: UploadedFile) -> str:
    digest = hashlib.sha256()
    for chunk in file.chunks():
        digest.update(chunk)
    return digest.hexdigest()
