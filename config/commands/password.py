"""`ringtrial password ADDRESS`: the way back in for an administrator who is locked out."""

import argparse

from config.installation import add_data_argument, start_existing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("address", metavar="ADDRESS", help="the account's e-mail address")
    add_data_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    start_existing(arguments.data)

    from accounts.actions import replace_password
    from accounts.refusal import Refused

    try:
        password = replace_password(email=arguments.address)
    except Refused as refusal:
        raise SystemExit(str(refusal)) from refusal
    print(
        f"The password of {arguments.address} is now\n\n    {password}\n\nChange it after signing in."
    )
    return 0
