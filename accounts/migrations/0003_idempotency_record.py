import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    """Renames a model in the code alone. Its table stays as it is."""

    dependencies = [("accounts", "0002_key_fingerprint")]

    operations = [
        migrations.AlterModelTable("Performed", "accounts_performed"),
        migrations.RenameModel("Performed", "IdempotencyRecord"),
        migrations.AlterField(
            "IdempotencyRecord",
            "user",
            models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="idempotency_records",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
    ]
