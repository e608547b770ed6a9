"""Serializers of decisions, runs and blanks."""

from rest_framework import fields

from accounts.api.serializers import DecimalStringField, OutputSerializer, UTCDateTimeField
from analysis import models
from ringtrial.engine.blanks import BlankVerdict

RUN_STATES = ["waiting", "done", "failed"]


class DecisionSerializer(OutputSerializer):
    id = fields.IntegerField()
    measurand = fields.CharField()
    laboratory = fields.CharField(help_text="Its code.")
    level = fields.CharField(allow_null=True, help_text="Null means every one.")
    sample = fields.CharField(allow_null=True, help_text="Null means every one.")
    replicate = fields.CharField(allow_null=True, help_text="Null means every one.")
    kind = fields.ChoiceField(models.Decision.Kind.values)
    ground = fields.ChoiceField(models.Decision.Ground.values)
    reason = fields.CharField()
    excess_reason = fields.CharField(help_text="For removing more than 2/9 of a level.")
    replaces = fields.IntegerField(allow_null=True)
    in_force = fields.BooleanField()
    made_at = UTCDateTimeField()


class RunSummarySerializer(OutputSerializer):
    id = fields.IntegerField()
    measurand = fields.CharField()
    number = fields.IntegerField(help_text="Counted within its measurand.")
    current = fields.BooleanField(help_text="It has today's results, decisions and choices.")
    state = fields.ChoiceField(RUN_STATES)
    problem = fields.CharField(help_text="Why its input cannot be analysed, if so.")
    created_at = UTCDateTimeField()
    finished_at = UTCDateTimeField(allow_null=True)


class RunSerializer(RunSummarySerializer):
    output = fields.DictField(
        allow_null=True, help_text="One measurand, in the JSON form of `ringtrial analyse`."
    )
    provenance = fields.DictField(help_text="The standards' editions and the libraries' versions.")


class BlankResultSerializer(OutputSerializer):
    laboratory = fields.CharField(help_text="Its code.")
    sample = fields.CharField()
    replicate = fields.CharField()
    value = DecimalStringField(allow_null=True, help_text="The limit, if it is censored.")
    qualifier = fields.CharField(help_text="As in a submission.")
    counted_as = fields.ChoiceField([each.value for each in BlankVerdict])


class BlankCountsSerializer(OutputSerializer):
    results = fields.IntegerField()
    false_positives = fields.IntegerField(help_text="Results above zero, or above a limit.")
    below_limit = fields.IntegerField()
    not_detected = fields.IntegerField()
    zero_or_less = fields.IntegerField()
    laboratories = fields.IntegerField()
    laboratories_with_false_positives = fields.IntegerField()


class BlankSerializer(OutputSerializer):
    measurand = fields.CharField()
    unit = fields.CharField()
    level = fields.CharField()
    counts = BlankCountsSerializer()
    results = BlankResultSerializer(many=True)
