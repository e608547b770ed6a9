"""Serializers of a laboratory's part in the practice round."""

from rest_framework import fields

from accounts.api.serializers import DecimalStringField, OutputSerializer, UTCDateTimeField
from ringtrial.engine.data.table import Qualifier
from submissions.practice.standing import PracticeState


class PracticeParcelSerializer(OutputSerializer):
    codes = fields.ListField(child=fields.CharField())
    dispatched_on = fields.DateField(allow_null=True)
    tracking = fields.CharField()


class PracticeResultSerializer(OutputSerializer):
    code = fields.CharField()
    measurand = fields.CharField()
    unit = fields.CharField()
    text = fields.CharField(help_text="As typed.")
    value = DecimalStringField(allow_null=True)
    qualifier = fields.ChoiceField([kind.value for kind in Qualifier])
    readings = fields.DictField(
        child=fields.CharField(), allow_null=True, help_text="For a built-in method."
    )


class PracticeTrySerializer(OutputSerializer):
    number = fields.IntegerField()
    submitted_at = UTCDateTimeField()
    remark = fields.CharField()
    results = PracticeResultSerializer(many=True)


class PracticeVerdictSerializer(OutputSerializer):
    try_number = fields.IntegerField(allow_null=True, help_text="Null if there was no try.")
    passed = fields.BooleanField()
    note = fields.CharField()
    given_at = UTCDateTimeField()


class PracticeTargetSerializer(OutputSerializer):
    measurand = fields.CharField()
    value = DecimalStringField(allow_null=True)
    tolerance = DecimalStringField(allow_null=True)
    relative = fields.BooleanField(help_text="Whether the tolerance is in per cent of the value.")


class PracticeSerializer(OutputSerializer):
    state = fields.ChoiceField([state.value for state in PracticeState])
    deadline = UTCDateTimeField(allow_null=True, help_text="Null unless a try is due by then.")
    parcels = PracticeParcelSerializer(many=True)
    tries = PracticeTrySerializer(many=True)
    verdicts = PracticeVerdictSerializer(many=True, help_text="The last one counts.")
    targets = PracticeTargetSerializer(
        many=True,
        required=False,
        help_text="For the coordinator, and for a laboratory that has passed if the round shows them.",
    )
