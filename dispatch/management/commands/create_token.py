from argparse import ArgumentParser
from datetime import timedelta
from typing import Any

from dispatch.management.base import JitneyCommand
from dispatch.services.people.accounts import ROLES, TOKEN_LIFETIME, create_token, ensure_account
from routing.errors import InputError


class Command(JitneyCommand):
    help = "Print a new API token. The account is made if it is new."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name")
        parser.add_argument("--role", required=True, choices=ROLES)
        parser.add_argument(
            "--days", type=int, default=TOKEN_LIFETIME.days, help="how long it is valid"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        name, role, days = options["name"], options["role"], options["days"]
        if not 1 <= days <= 36_500:
            raise InputError("--days must be from 1 to 36,500.")
        token = create_token(ensure_account(name, role), timedelta(days=days))
        if self.stdout.isatty():  # A script gets the token alone.
            self.say(f"A token for the {role} {name}, valid for {days} days. It is shown once.")
        self.say(token)
