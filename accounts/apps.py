from django.apps import AppConfig


class AccountsConfig(AppConfig):
    name = "accounts"

    def ready(self) -> None:
        # They listen to signals.
        from accounts import (
            second_factor,  # noqa: F401
            security_events,  # noqa: F401
            sessions,  # noqa: F401
            tokens,  # noqa: F401
        )
