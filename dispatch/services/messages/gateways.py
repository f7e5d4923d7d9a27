"""Hand one message to the mail server, or to the SMS gateway."""

import re
import smtplib
from email.utils import formataddr, make_msgid, parseaddr
from urllib.parse import quote

from apprise import Apprise, AppriseAsset
from django.conf import settings
from django.core.mail import EmailMessage

from dispatch.models import Message
from dispatch.services.people.addresses import is_email
from dispatch.services.people.operator import the_operator
from riders.models import Channel

_SMS_TIMEOUT_S = 20
# These have no recipients of their own, so the number goes into a field of the body.
_GENERAL_SCHEMES = re.compile(r"(json|form|xml)s?:")


class SendingError(Exception):
    def __init__(self, problem: str, is_final: bool = False) -> None:
        super().__init__(problem)
        self.is_final = is_final


def hand_over(message: Message) -> None:
    (_text if message.channel == Channel.SMS else _mail)(message)


def gateway_url(url: str, number: str) -> str:
    """Apprise's URL for one recipient."""
    url, number = re.sub(r"^http(?=s?:)", "json", url), quote(number)
    if "{to}" in url:
        return url.replace("{to}", number)
    field = ":to" if _GENERAL_SCHEMES.match(url) else "to"
    return f"{url}{'&' if '?' in url else '?'}{field}={number}"


def _mail(message: Message) -> None:
    if not is_email(message.address):
        raise SendingError("This is not an e-mail address.", is_final=True)
    name, sender = parseaddr(settings.DEFAULT_FROM_EMAIL)
    headers = {
        "Auto-Submitted": "auto-generated",
        "Message-ID": make_msgid(domain=sender.rpartition("@")[2]),
    }
    try:
        shown = formataddr((name or " ".join(the_operator().name.split()), sender))
        EmailMessage(
            message.subject, message.text, shown, [message.address], headers=headers
        ).send()
    except smtplib.SMTPRecipientsRefused as error:
        ((code, answer),) = error.recipients.values()
        problem = f"The mail server refused the address: {code} {answer.decode(errors='replace')}"
        raise SendingError(problem, is_final=code >= 500) from error
    except (OSError, ValueError) as error:
        raise SendingError(f"The mail server did not take it: {error}") from error


def _text(message: Message) -> None:
    if not re.fullmatch(r"\+\d+", message.address):
        problem = "This is not a whole number. Correct it, or set the operator's country."
        raise SendingError(problem, is_final=True)
    gateway = Apprise(asset=AppriseAsset(async_mode=False))
    if not gateway.add(gateway_url(settings.JITNEY_SMS_URL, message.address)):
        raise SendingError("JITNEY_SMS_URL is not a URL that Apprise knows.")
    if not (result := gateway.notify(message.text, timeout=_SMS_TIMEOUT_S)):
        said = " ".join(entry.message for entry in result.logs()) or result.status.name.lower()
        raise SendingError(f"The gateway did not take it: {said}")
