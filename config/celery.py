"""The Celery application. The queue carries only job ids; see `jobs.lifecycle`."""

from celery import Celery

SWEEP_QUEUE = "sweep"  # its own, or a slow mail server would hold the sweep up


def make_app() -> Celery:
    # Celery's Django fix-up puts the current folder first on sys.path, where a user's own `analysis/`
    # would hide ours. Its other service, closing old connections, is done in `jobs.tasks`.
    made = Celery("ringtrial", fixups=[])
    made.config_from_object("django.conf:settings", namespace="CELERY")
    made.conf.update(
        task_ignore_result=True,
        # A job whose message is lost is queued again by the sweep, so no request waits for the broker.
        task_publish_retry=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        worker_enable_remote_control=False,
        worker_cancel_long_running_tasks_on_connection_loss=True,  # It warns if this is unsaid.
        worker_hijack_root_logger=False,
        worker_prefetch_multiplier=1,
        beat_schedule={
            "sweep": {
                "task": "jobs.sweep",
                "schedule": 10.0,
                "options": {"queue": SWEEP_QUEUE, "expires": 10},
            },
        },
    )
    return made


app = make_app()
app.set_default()
