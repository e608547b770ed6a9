from io import StringIO

from django.core.management import call_command


def test_the_migrations_describe_the_models():
    output = StringIO()
    call_command("makemigrations", dry_run=True, interactive=False, stdout=output)
    assert output.getvalue().strip() == "No changes detected"
