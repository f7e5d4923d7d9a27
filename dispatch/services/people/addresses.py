"""An address is an e-mail address in lower case, or a phone number as +441632960123."""

import re
import unicodedata

import phonenumbers
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.utils.translation import gettext as _
from phonenumbers import NumberParseException, PhoneNumber, PhoneNumberType, ValidationResult

from riders.models import Channel
from routing.errors import InputError

MAX_ADDRESS = 254


def read_address(text: str, country: str | None) -> str:
    text = _visible(text).strip()
    if "@" in text:
        if not is_email(text):
            raise InputError(_("Enter an e-mail address such as name@example.org."))
        return text.lower()
    if re.search(r"[^\W\d]", text) or not (number := _number(text, country)):
        raise InputError(
            _("Enter an e-mail address, or a mobile number with + and its country code.")
        )
    return _written(number)


def is_email(text: str) -> bool:
    """Django's validator alone would pass quoted names, with whatever is between the quotes."""
    try:
        validate_email(text)
    except ValidationError:
        return False
    return len(text) <= MAX_ADDRESS and not re.search(r'["\[\s]|=\?', text)


def channel_of(address: str) -> str:
    return Channel.EMAIL if "@" in address else Channel.SMS


def numbers_in(phone: str, country: str | None) -> list[str]:
    """Staff write a phone as they please, and may give several. Mobiles come first."""
    parts = re.split(r" / |[;,] | or ", re.sub(r"\([^\d)]+\)", "", _visible(phone)))
    numbers = filter(None, (_number(part, country) for part in parts))
    return [_written(number) for number in sorted(numbers, key=_is_landline)]


def takes_texts(address: str) -> bool:
    return not _is_landline(phonenumbers.parse(address))


def _number(text: str, country: str | None) -> PhoneNumber | None:
    """A number with an extension is a switchboard's, and nobody's own."""
    try:
        number = phonenumbers.parse(text, country)
    except NumberParseException:
        return None
    is_whole = phonenumbers.is_possible_number_with_reason(number) == ValidationResult.IS_POSSIBLE
    return number if is_whole and not number.extension else None


def _is_landline(number: PhoneNumber) -> bool:
    return phonenumbers.number_type(number) == PhoneNumberType.FIXED_LINE


def _written(number: PhoneNumber) -> str:
    return phonenumbers.format_number(number, phonenumbers.PhoneNumberFormat.E164)


def _visible(text: str) -> str:
    """A number that is copied from a phone's contacts brings marks of direction with it."""
    return "".join(each for each in text if unicodedata.category(each) != "Cf")
