"""Serializers of levels, laboratories, their samples and the queries put to them."""

from rest_framework import fields

from accounts.api.serializers import OutputSerializer, UTCDateTimeField
from studies import models
from studies.api.serializers import NOT_FOR_LABORATORIES, SampleBriefingSerializer
from submissions.models import Query
from submissions.query_outcomes import CORRECTED_ELSEWHERE

NAMED = "For the laboratory and the coordinator alone."


class LevelSerializer(OutputSerializer):
    name = fields.CharField()
    description = fields.CharField(required=False, help_text=NOT_FOR_LABORATORIES)
    matrix = fields.CharField(required=False, help_text=NOT_FOR_LABORATORIES)


class AddressSerializer(OutputSerializer):
    """Where the samples go. A part that is not known is empty."""

    recipient = fields.CharField()
    organisation = fields.CharField()
    street = fields.CharField()
    building = fields.CharField()
    postcode = fields.CharField()
    city = fields.CharField()
    region = fields.CharField()
    country = fields.CharField(help_text="Its ISO 3166-1 code of two letters.")
    telephone = fields.CharField()


class LaboratorySerializer(OutputSerializer):
    code = fields.CharField()
    status = fields.ChoiceField(models.Laboratory.Status.values)
    submission = fields.IntegerField(allow_null=True, help_text="The number of its latest.")
    measurands = fields.ListField(child=fields.CharField(), required=False, help_text=NAMED)
    name = fields.CharField(required=False, help_text=NAMED)
    deadline = UTCDateTimeField(required=False, allow_null=True, help_text=NAMED)
    address = AddressSerializer(required=False, help_text=NAMED)
    dispatched_on = fields.DateField(required=False, allow_null=True, help_text=NAMED)
    courier = fields.CharField(required=False, help_text=NAMED)
    tracking_number = fields.CharField(required=False, help_text=NAMED)


class LabelSerializer(OutputSerializer):
    sample = fields.CharField(help_text="The day or test, where one sample serves several.")
    replicate = fields.CharField()


class PlaceSerializer(OutputSerializer):
    """A place in the design, as the analysis has it."""

    level = fields.CharField()
    sample = fields.CharField()
    replicate = fields.CharField()


class SampleSerializer(OutputSerializer):
    code = fields.CharField(allow_null=True, help_text="Null for a level that has no samples.")
    level = fields.CharField(allow_null=True, help_text="Null if it is secret, or for practice.")
    practice = fields.BooleanField()
    replaces = fields.ListField(child=fields.CharField(), help_text="Its earlier codes.")
    measurands = fields.ListField(child=fields.CharField(), help_text="Those asked on it.")
    labels = LabelSerializer(
        many=True, help_text="One for each result that is asked of a measurand."
    )
    briefing = SampleBriefingSerializer()
    place = PlaceSerializer(
        required=False, help_text="What the code stands for. For the coordinator alone."
    )


class QuerySerializer(OutputSerializer):
    id = fields.IntegerField()
    laboratory = fields.CharField(help_text="Its code.")
    measurand = fields.CharField()
    level = fields.CharField(allow_null=True, help_text="Null if it is secret.")
    text = fields.CharField()
    measure_again = fields.BooleanField()
    asked_at = UTCDateTimeField()
    outcome = fields.ChoiceField(
        [*Query.Outcome.values, CORRECTED_ELSEWHERE],
        help_text=(
            f"`{CORRECTED_ELSEWHERE}`: the laboratory, which was not told the level, corrected other "
            "results, and the queried ones stand. A supervisor gets `corrected` for that too."
        ),
    )
    answer = fields.CharField()
    answered_at = UTCDateTimeField(allow_null=True)
    submission = fields.IntegerField(allow_null=True, help_text="The correction that answered it.")
