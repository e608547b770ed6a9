"""Serializers of the import of a study."""

from rest_framework import fields

from accounts.api.serializers import OutputSerializer, StrictCharField
from ringtrial.engine.designs import DESIGNS
from submissions.api.serializers.new_submissions import TableSerializer
from submissions.api.serializers.submissions import reading_summary_field


class NewImportSerializer(TableSerializer):
    title = StrictCharField(max_length=200)
    method = StrictCharField(max_length=300)
    design = fields.ChoiceField(list(DESIGNS), default="uniform")
    laboratories = fields.ChoiceField(
        ["names", "codes"],
        default="names",
        help_text="What the file calls them by. Names get random codes; codes are shown to all.",
    )
    measurand = StrictCharField(default="", max_length=100, help_text="If the file names none.")
    unit = StrictCharField(default="", max_length=40, help_text="If the file gives none.")


class ImportSerializer(OutputSerializer):
    id = fields.UUIDField()
    state = fields.ChoiceField(["waiting", "done", "failed"])
    study = fields.CharField(allow_null=True, help_text="Its slug, once it is done.")
    problem = fields.CharField(help_text="Why it failed, if so. Nothing was stored.")


class StartedImportSerializer(ImportSerializer):
    warnings = fields.ListField(child=fields.CharField(), help_text="On how the file was read.")
    reading = reading_summary_field()
