"""The study, its states, measurands and levels, and its target values."""

from zoneinfo import ZoneInfo

from django.db import models
from django.urls import reverse
from django.utils import timezone

from ringtrial.design_descriptions import DESCRIPTIONS, DesignDescription
from studies.models.fields import ExactDecimalField


class State(models.TextChoices):
    DRAFT = "draft"
    COLLECTING = "collecting"
    ANALYSIS = "analysis"
    REVIEW = "review"
    APPROVED = "approved"


# The states in which the plan and the list of laboratories can change. Later a report rests on them.
CHANGEABLE = (State.DRAFT, State.COLLECTING, State.ANALYSIS)
# Those in which results can still arrive, or be queried, corrected or moved.
REPORTING = (State.COLLECTING, State.ANALYSIS)


def usual_enlistment_questions() -> list[str]:
    """What a laboratory should promise before it takes part (ISO 5725-2 6.2.1)."""
    return [
        "Do you have the equipment, reagents and other things that the method needs?",
        "Will you follow the method exactly as it is written?",
        "Will one operator, who does such work routinely, make all the measurements?",
        "Can you report your results by the deadline?",
    ]


class Study(models.Model):
    slug = models.SlugField(max_length=60, unique=True)
    title = models.CharField(max_length=200)
    method = models.CharField(max_length=300)
    organisation = models.CharField(max_length=200, blank=True)
    instructions = models.TextField(blank=True)  # if empty, they are drafted from the plan
    method_file = models.ForeignKey("File", models.SET_NULL, null=True, related_name="+")
    enlistment_questions = models.JSONField(default=usual_enlistment_questions)
    laboratories_choose_measurands = models.BooleanField(default=False)  # when they accept

    design = models.CharField(max_length=20, default="uniform")  # a name in the engine's registry
    # A cell is `samples` (a and b, samples, tests or days) times `replicates`; an unused one is 1.
    samples = models.PositiveSmallIntegerField(default=1)
    replicates = models.PositiveSmallIntegerField(default=2)
    coded_replicates = models.BooleanField(default=False)  # ISO 5725-2 6.1.2 c
    procedure = models.CharField(max_length=20, default="iso5725")  # proposes what to exclude
    # A method whose results Ringtrial computes from readings, and what the coordinator fixed for it.
    built_in = models.CharField(max_length=20, blank=True)
    built_in_settings = models.JSONField(default=dict)

    # The planner's assumptions, by the field names of `studies.planning.planner.Assumptions`.
    assumptions = models.JSONField(default=dict)

    deadline = models.DateTimeField(null=True)  # none where the results were imported
    time_zone = models.CharField(max_length=64, default="UTC")
    state = models.CharField(max_length=20, choices=State, default=State.DRAFT)
    created_at = models.DateTimeField(default=timezone.now)
    # Its laboratories may still hold that study's labels, so none of those codes is drawn again.
    copied_from = models.ForeignKey("self", models.SET_NULL, null=True, related_name="+")
    archived_at = models.DateTimeField(null=True)

    class Meta:
        verbose_name_plural = "studies"

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("overview", args=[self.slug])

    @property
    def design_description(self) -> DesignDescription:
        return DESCRIPTIONS[self.design]

    @property
    def plan_is_open(self) -> bool:
        return self.state in CHANGEABLE and self.archived_at is None

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)


class Measurand(models.Model):
    study = models.ForeignKey(Study, models.CASCADE, related_name="measurands")
    position = models.PositiveIntegerField()
    name = models.CharField(max_length=100)
    unit = models.CharField(max_length=40, blank=True)
    decimals = models.PositiveSmallIntegerField(null=True)  # to report

    class Meta:
        ordering = ["position"]
        constraints = [
            models.UniqueConstraint(fields=["study", "name"], name="measurand_named_once")
        ]

    def __str__(self) -> str:
        return self.name


class Level(models.Model):
    """One material. Laboratories see its name, but not its description."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="levels")
    position = models.PositiveIntegerField()
    name = models.CharField(max_length=60)
    description = models.CharField(max_length=300, blank=True)
    matrix = models.CharField(max_length=100, blank=True)  # the kind of material, for laboratories
    # With coded replicates, levels with the same number have so far looked alike to laboratories.
    known_group = models.PositiveIntegerField(default=0)

    class Meta:
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["study", "name"], name="level_named_once")]

    def __str__(self) -> str:
        return self.name


class Target(models.Model):
    """A measurand's use, reference value, ranges and decimals at a level."""

    class Use(models.TextChoices):
        PRECISION = "precision", "Measured"
        BLANK = "blank"  # It holds none, and shows false positives.
        NOT_SOUGHT = "not_sought"

    measurand = models.ForeignKey(Measurand, models.CASCADE, related_name="targets")
    level = models.ForeignKey(Level, models.CASCADE, related_name="targets")
    use = models.CharField(max_length=12, choices=Use, default=Use.PRECISION)
    decimals = models.PositiveSmallIntegerField(null=True)  # overrides the measurand's
    reference = ExactDecimalField(null=True)
    reference_uncertainty = ExactDecimalField(null=True)  # expanded, at about 95 %
    plausible_low = ExactDecimalField(null=True)
    plausible_high = ExactDecimalField(null=True)
    expected_low = ExactDecimalField(null=True)  # the range that laboratories are told to expect
    expected_high = ExactDecimalField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["measurand", "level"], name="one_target")]
