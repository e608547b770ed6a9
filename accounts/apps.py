from django.apps import AppConfig


class AccountsConfig(AppConfig):
    name = "accounts"

    def ready(self) -> None:
        # They listen to signals.
        from accounts import events, second_factor, sessions, tokens  # noqa: F401
