from django.apps import AppConfig


class AccountsConfig(AppConfig):
    name = "accounts"

    def ready(self) -> None:
        # They listen to signals.
        from accounts import second_factor, security_events, sessions, tokens  # noqa: F401
