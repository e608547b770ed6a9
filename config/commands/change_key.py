"""`ringtrial change-key`: have the database accept another secret key."""

import argparse

from config.installation import add_data_argument, explaining_errors, make_key, start_unchecked


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Stop Ringtrial first. Then set SECRET_KEY to the new key, or move the file secret-key out "
        "of the data folder to have a new one made."
    )
    add_data_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    start_unchecked(arguments.data)

    from django.conf import settings

    from config.database import refuse_a_later_release, upgrade
    from config.secret_key import current_key, key_fits, readable_apps

    refuse_a_later_release()
    if not current_key():
        with explaining_errors(settings.DATA):
            settings.SECRET_KEY = make_key(settings.DATA)
    elif key_fits():
        print(
            "The database already takes this key, so nothing was changed. To change it, first set "
            "SECRET_KEY to the new one, or move the file secret-key out of the data folder."
        )
        return 0
    upgrade(new_key=True)
    print(
        "The database now takes the new key, and no other. Everyone signs in again. Write a backup "
        "under a new name, since earlier ones hold the old key."
    )
    if void := readable_apps().count(False):
        print(
            f"Accounts whose authenticator app no longer works: {void}. Remove each app under "
            "People, or with `ringtrial password ADDRESS --remove-second-factor`."
        )
    return 0
