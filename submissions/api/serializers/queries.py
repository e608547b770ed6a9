"""The serializer of queries on results."""

from rest_framework import fields

from accounts.api.serializers import OutputSerializer, UTCDateTimeField
from submissions import models


class QuerySerializer(OutputSerializer):
    id = fields.IntegerField()
    laboratory = fields.CharField(help_text="Its code.")
    measurand = fields.CharField()
    level = fields.CharField(allow_null=True, help_text="Null if it is secret.")
    text = fields.CharField()
    measure_again = fields.BooleanField()
    asked_at = UTCDateTimeField()
    outcome = fields.ChoiceField(models.Query.Outcome.values)
    answer = fields.CharField()
    answered_at = UTCDateTimeField(allow_null=True)
    submission = fields.IntegerField(allow_null=True, help_text="The correction that answered it.")
