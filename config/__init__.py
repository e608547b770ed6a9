"""Settings, URLs, Celery and the `ringtrial` command."""
