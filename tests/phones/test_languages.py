import io
import re
from datetime import UTC, datetime
from pathlib import Path

import pytest
from babel.messages.extract import DEFAULT_KEYWORDS, extract
from babel.messages.mofile import read_mo
from babel.messages.pofile import read_po
from django.conf import settings
from django.utils import timezone, translation
from django.utils.translation.template import templatize

from dispatch.engine.plans.refusals import SENTENCES
from dispatch.phones import formats, refusals
from riders.models import Rider
from tests.support.phones import Phone
from tests.support.staff import Staff

PROJECT = settings.LOCALE_PATHS[0].parents[1]


def sources():
    for path in (PROJECT / "dispatch").rglob("*.py"):
        if "gettext" in (text := path.read_text()):
            yield text
    for path in (PROJECT / "templates").rglob("*.html"):
        if "i18n" in (text := path.read_text()) and "dashboard" not in path.parts:
            yield re.sub(r"(?m)^\s+", "", templatize(text))


def test_every_sentence_is_translated_and_compiled():
    keywords = DEFAULT_KEYWORDS | {"gettext_lazy": None, "gettext_noop": None}
    said = {
        (context, message if isinstance(message, str) else message[0])
        for text in sources()
        for _, message, _, context in extract("python", io.BytesIO(text.encode()), keywords)
    }
    assert len(said) > 300
    for language in ("es", "de"):
        path = Path(settings.LOCALE_PATHS[0], language, "LC_MESSAGES/django.po")
        written = read_po(io.BytesIO(path.read_bytes()))
        compiled = read_mo(io.BytesIO(path.with_suffix(".mo").read_bytes()))
        assert [each for each in said if not written.get(each[1], each[0])] == []
        texts = [{"".join(one.string) for one in each if one.id} for each in (written, compiled)]
        assert texts[0] == texts[1], "Run `make messages`."


def test_every_refusal_of_the_engine_has_its_advice():
    assert SENTENCES.keys() - refusals.SENTENCES.keys() == {"internal_error"}


@pytest.mark.parametrize(
    ("language", "zone", "currency", "written"),
    [
        ("en", "America/New_York", "USD", "1:05 PM | $1,234.50 | 660 ft | 2 mi"),
        ("en", "Europe/London", "GBP", "18:05 | £1,234.50 | 220 yd | 2 mi"),
        ("de", "Europe/Berlin", "EUR", "19:05 | 1.234,50 € | 200 m | 3,2 km"),
        ("es", "America/Santiago", "CLP", "13:05 | $123.450 | 200 m | 3,2 km"),
    ],
)
def test_times_money_and_units_are_local(language, zone, currency, written):
    with translation.override(language), timezone.override(zone):
        parts = (
            formats.clock(datetime(2030, 5, 14, 17, 5, tzinfo=UTC)),
            formats.money(123_450, currency),
            *map(formats.distance, (200, 3200)),
        )
    assert " ".join(" | ".join(parts).split()) == written


def test_a_rider_is_refused_in_their_language_and_staff_stay_in_english(city):
    ann = Phone(city, "ann", "rider", "de-AT,de;q=0.9")
    assert "Wählen Sie ein anderes Ziel" in ann.search("A", "A")
    assert "Reservar un viaje" in ann.open("/ride/?lang=es")
    assert "Pruebe antes o después" in ann.search("A", "E")
    assert Rider.objects.get().language == "es"
    assert '<html lang="en"' in Staff().get("/", headers={"Accept-Language": "de"}).text
