"""Files that are made on request."""

from django.db import models

from studies.models import Study


class Printout(models.Model):
    """A file that a worker makes when it is first asked for. It can always be made again."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="printouts")
    slot = models.CharField(max_length=100)  # what it is: a later edition takes its place
    edition = models.CharField(max_length=64)
    job = models.ForeignKey("jobs.Job", models.SET_NULL, null=True, related_name="+")
    content = models.BinaryField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["study", "slot"], name="one_printout")]
