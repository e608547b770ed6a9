"""Serializers of studies, measurands and homogeneity checks."""

from rest_framework import fields

from accounts.api.serializers import DecimalStringField, OutputSerializer, UTCDateTimeField
from ringtrial.engine.homogeneity import HomogeneityVerdict
from studies import models

NOT_FOR_LABORATORIES = "Not shown to a supervisor."


class PlanSerializer(OutputSerializer):
    design = fields.CharField()
    samples = fields.IntegerField(help_text="Samples, tests or days in a cell.")
    replicates = fields.IntegerField(help_text="Results on each.")
    coded_replicates = fields.BooleanField()
    laboratories_choose_measurands = fields.BooleanField(help_text="When they accept.")
    procedure = fields.CharField(help_text="For outliers, such as `iso5725` or `e691` (ASTM E691).")
    deadline = UTCDateTimeField(allow_null=True)


class StudySerializer(OutputSerializer):
    slug = fields.CharField()
    title = fields.CharField()
    method = fields.CharField()
    organisation = fields.CharField()
    state = fields.ChoiceField(models.State.values)
    archived = fields.BooleanField()
    time_zone = fields.CharField()
    roles = fields.ListField(child=fields.ChoiceField(models.Role.values), help_text="Your own.")
    readings = fields.ListField(
        child=fields.CharField(), help_text="What a built-in method computes each result from."
    )
    plan = PlanSerializer(required=False, help_text=NOT_FOR_LABORATORIES)


class TargetSerializer(OutputSerializer):
    level = fields.CharField()
    use = fields.ChoiceField(
        models.Target.Use.values, help_text="A level with no target is measured."
    )
    decimals = fields.IntegerField(allow_null=True)
    reference = DecimalStringField(allow_null=True)
    reference_uncertainty = DecimalStringField(allow_null=True)
    plausible_low = DecimalStringField(allow_null=True)
    plausible_high = DecimalStringField(allow_null=True)
    expected_low = DecimalStringField(allow_null=True)
    expected_high = DecimalStringField(allow_null=True)


class ExpectedRangeSerializer(OutputSerializer):
    measurand = fields.CharField()
    low = DecimalStringField(allow_null=True)
    high = DecimalStringField(allow_null=True)


class SampleBriefingSerializer(OutputSerializer):
    matrix = fields.CharField(allow_blank=True, help_text="Empty if it is not told of this sample.")
    possible_matrices = fields.ListField(
        child=fields.CharField(allow_null=True),
        help_text="The sample has one of these. Null stands for a material that is not named.",
    )
    parcel_matrices = fields.ListField(
        child=fields.CharField(), help_text="All that are named, of the parcel as a whole."
    )
    ranges = ExpectedRangeSerializer(many=True, help_text="In which to expect the results.")


class MeasurandSerializer(OutputSerializer):
    name = fields.CharField()
    unit = fields.CharField()
    decimals = fields.IntegerField(allow_null=True, help_text="To report.")
    mass_fraction = DecimalStringField(
        required=False,
        allow_null=True,
        help_text=f"Of a result of 1, if it is a concentration with a HorRat. {NOT_FOR_LABORATORIES}",
    )
    targets = TargetSerializer(many=True, required=False, help_text=NOT_FOR_LABORATORIES)


class ContainerSerializer(OutputSerializer):
    label = fields.CharField()  # type: ignore[assignment]
    results = fields.ListField(child=DecimalStringField())


class HomogeneityCheckSerializer(OutputSerializer):
    measurand = fields.CharField()
    level = fields.CharField()
    unit = fields.CharField()
    entered_at = UTCDateTimeField()
    containers = ContainerSerializer(many=True)
    sigma_R = DecimalStringField(
        help_text="The reproducibility standard deviation that was expected."
    )
    mean = fields.FloatField()
    s_w = fields.FloatField(help_text="The standard deviation within containers.")
    s_s = fields.FloatField(help_text="The standard deviation between containers.")
    s_critical = fields.FloatField(help_text="The material fails if `s_s` exceeds this.")
    verdict = fields.ChoiceField([verdict.value for verdict in HomogeneityVerdict])
