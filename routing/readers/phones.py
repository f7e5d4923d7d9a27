"""Phone numbers. They are kept as written, because a table does not say whose country it means."""

import re
import unicodedata

import phonenumbers
from phonenumbers import NumberParseException

from routing.readers.cells import NO, require_unrounded

_FEWEST_DIGITS, _MOST_DIGITS = 3, 15
# Any country would do: without a +, only the form of a number is checked.
_SOME_COUNTRY = "US"


def phone(text: str) -> str:
    shown = (each for each in text if unicodedata.category(each) != "Cf")
    text = " ".join(unicodedata.normalize("NFKC", "".join(shown)).split())
    text = re.sub(r"^(?:'|tel:? ?)", "", text, flags=re.IGNORECASE)
    if text.lower() in NO:
        return ""
    require_unrounded(text)
    if re.fullmatch(r"[1-9]\d{5}0{6,}|-\d+", text):
        raise ValueError("was rounded or worked out by a spreadsheet; format its column as text")
    if figure := re.fullmatch(r"(\d{7,}|[1-9]\d{0,2}(?:,\d{3}){2,})(?:[.,]0+)?", text):
        text = figure[1].replace(",", "")
    numbers = re.split(r" / |[;,] | or ", re.sub(r"\([^\d)]+\)", "", text))
    if not all(map(_is_possible, numbers)):
        raise ValueError("is not a phone number")
    return text


def _is_possible(text: str) -> bool:
    """Without its first zeros, since the 011 of a Leeds number would dial abroad in America."""
    try:
        number = phonenumbers.parse(text.lstrip("(0"), _SOME_COUNTRY)
    except NumberParseException:
        return False
    if text.startswith("+"):
        return phonenumbers.is_possible_number(number)
    return _FEWEST_DIGITS <= len(phonenumbers.national_significant_number(number)) <= _MOST_DIGITS
