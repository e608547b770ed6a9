"""`ringtrial password ADDRESS`: the way back in for an administrator who is locked out."""

import argparse

from config.installation import add_data_argument, start_existing
from ringtrial.commands.transliteration import escape_bytes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "address", type=escape_bytes, metavar="ADDRESS", help="the account's e-mail address"
    )
    parser.add_argument(
        "--remove-second-factor", action="store_true", help="also remove its authenticator app"
    )
    add_data_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    start_existing(arguments.data)

    from django.db import transaction

    from accounts.actions.users import find_account, remove_second_factor, replace_password
    from accounts.exceptions import Refused
    from accounts.second_factor import has_second_factor
    from config.database import require_this_release

    require_this_release()
    try:
        user = find_account(arguments.address)
    except Refused as refusal:
        raise SystemExit(str(refusal)) from refusal
    with transaction.atomic():
        password = replace_password(user)
        if arguments.remove_second_factor:
            remove_second_factor(user)
    print(f"The password of {user.email} is now\n\n    {password}\n\nChange it after signing in.")
    if arguments.remove_second_factor:
        print("The account now has no second factor.")
    elif has_second_factor(user):
        print("It also needs a code from its authenticator app; see --remove-second-factor.")
    if not user.is_active:
        print("The account is deactivated: an administrator must let it sign in again.")
    return 0
