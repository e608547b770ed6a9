"""A program that calls the API with a token."""

from uuid import uuid4

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from accounts.tokens import create_token

ROOT = "/api/v1/"
OWN = "laboratories/1/"


class Caller:
    """Addresses are relative to the study of `cast`, unless they begin with a slash."""

    def __init__(self, user, cast=None, **limits):
        self.secret = create_token(actor=user, name="A program", **limits)
        self.client = Client(True, headers={"Authorization": f"Bearer {self.secret}"})
        self.base = f"{ROOT}studies/{cast.study.slug}/" if cast else ROOT

    def url(self, path):
        return path if path.startswith(("/", "http")) else self.base + path

    def get(self, path=""):
        return self.client.get(self.url(path))

    def read(self, path=""):
        response = self.get(path)
        assert response.status_code == 200, response.text
        return response.json()

    def list(self, path):
        return self.read(path)["results"]

    def post(self, path, body, key=None, **options):
        headers = {"Idempotency-Key": str(uuid4()) if key is None else key}
        return self.client.post(self.url(path), body, headers=headers, **options)

    def submit(self, body, key=None, laboratory=OWN):
        return self.post(f"{laboratory}submissions/", body, key, content_type="application/json")

    def upload(self, content, key=None, path=f"{OWN}uploads/", name="results.csv", **fields):
        content = content.encode() if isinstance(content, str) else content
        return self.post(path, {"file": SimpleUploadedFile(name, content), **fields}, key)

    def results(self, *values):
        """Return these values as the results that laboratory 1 is asked for, in order."""
        asked = [
            {"code": sample["code"], **label}
            for sample in self.list(f"{OWN}samples/")
            for label in sample["labels"]
        ]
        return [place | {"value": value} for place, value in zip(asked, values, strict=False)]


def failed(response, status, code):
    """Check the one form of every error, and return its problems as (field, message)."""
    assert response.status_code == status, response.text
    assert response["Content-Type"] == "application/json"
    body = response.json()
    assert body.keys() == {"code", "message", "problems"} and body["message"]
    assert body["code"] == code
    return [(problem["field"], problem["message"]) for problem in body["problems"]]


def column(rows, *keys):
    return [row[keys[0]] if len(keys) == 1 else tuple(row[key] for key in keys) for row in rows]
