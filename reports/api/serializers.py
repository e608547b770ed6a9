"""Serializers of report versions and their signatures."""

from rest_framework import fields

from accounts.api.serializers import OutputSerializer, UTCDateTimeField
from reports import models


class SignatureSerializer(OutputSerializer):
    name = fields.CharField()
    verified = fields.BooleanField(help_text="Whether the signer's address was.")
    meaning = fields.ChoiceField(models.Signature.Meaning.values)
    reason = fields.CharField(help_text="For an objection.")
    signed_at = UTCDateTimeField()


class ReportSummarySerializer(OutputSerializer):
    number = fields.IntegerField()
    status = fields.ChoiceField(models.Version.Status.values)
    sent_at = UTCDateTimeField()
    approved_at = UTCDateTimeField(allow_null=True)
    replaces = fields.IntegerField(allow_null=True, help_text="The version that it amends.")
    sha256 = fields.CharField(allow_null=True, help_text="Of the PDF. Null until that is made.")


class ReportSerializer(ReportSummarySerializer):
    quorum = fields.IntegerField()
    signatures = SignatureSerializer(
        many=True, help_text="The latest answer of each who has given one."
    )
    final_values = fields.DictField(help_text="Unrounded, as in the evidence bundle.")
    public_url = fields.URLField(
        allow_null=True, help_text="Where anyone can use these values, while they are published."
    )
    runs = fields.ListField(
        child=fields.IntegerField(),
        required=False,
        help_text="The run of each measurand, for those who may read runs.",
    )
