"""The headings that people give to columns.

A heading is matched by its letters alone. Each name has patterns, the surest first.
"""

import re
import unicodedata
from functools import lru_cache

PLACES = {
    "origin": ("origin_lat", "origin_lon"),
    "destination": ("destination_lat", "destination_lon"),
    "place": ("lat", "lon"),
    "end_place": ("end_lat", "end_lon"),
    "home": ("home_lat", "home_lon"),
}
ENDS = (*PLACES["origin"], *PLACES["destination"])
ADDRESSES = {
    "origin_address": PLACES["origin"],
    "destination_address": PLACES["destination"],
    "address": PLACES["place"],
    "home_address": PLACES["home"],
}
FITTINGS = ("seats", "wheelchair_places", "features")  # What a taxi carries.
FEATURE_LISTS = ("needs", "features")
TICKED = ("wheelchair", "child_seat", "pets", "no_smoking")  # Each may have a column of its own.
FLAGS = ("sharing", "auto_accept", "concession")
WHEELCHAIR = (
    "wh?e*l[- ]?ch[ai]*r|rollstuhl|rolstoel|fauteuil ?roulant|(?:cadeira|silla)s? ?de ?r(?:o|ue)das"
)
# In a heading, such as 'Departure (UTC)'.
ZONE = r"[(\[](utc|gmt|[ecmp][sd]?t|[cew]es?t|bst)[)\]]"

_FROM = "(origin|from|pickup|start|orig|o|pu|source|collection)"
_TO = "(destination|to|dropoff|dest|d|do|drop|end|setdown)"
_LAT, _LON = "(lat|latitude)", "(lon|lng|long|longitude)"
_POINT = "(coordinates?|coords?|lat(itude)?(lon|lng|long|longitude)|gps|location|position|point)"
_NUMBER = "(id|no|nr|num|number|ref|reference|code)"
_COUNT = "(no|nr|num|number|total)?(of)?"
_RIDER = "(rider|user|customer|client|passenger|member|patient|account)"
_VEHICLE = "(taxi|vehicle|car|cab|van|bus|fleet|unit)"
_JOURNEY = "(ride|trip|journey|booking|job|order|reservation|confirmation)"
_ASKED = "(requested|scheduled|planned|desired|preferred)?"
_LEAVES, _ARRIVES = "(depart(ure|s)?|dep|pickup|pu|collection|leaves?|start)", "(arriv(al|es?)|arr)"

# Each time in the order of a day, with the words to which 'time' or 'date' is added.
TIMES = {
    "depart_after": f"departafter|(earliest)?{_ASKED}{_LEAVES}(window|after|from)?"
    "|ready|earliest|window(start|from)?",
    "depart_before": f"latest({_LEAVES})?|{_LEAVES}(before|by|until|latest)|window(end|to)",
    "arrive_by": f"(latest)?{_ASKED}({_ARRIVES}|dropoff)(by|before)?|appointment|appt|deadline",
    "shift_start": "(shift)?(starts?|from|begins?)|shift|(working)?hours|onduty|signon",
    "break_start": "break(starts?|from)?",
    "break_end": "break(ends?|to|until)",
    "shift_end": "(shift)?(ends?|to|until|finish)|offduty|signoff",
    "departed_at": f"departed|started|{_ASKED}{_LEAVES}|pickedup",
    "arrived_at": f"arrived|ended|end|{_ASKED}({_ARRIVES}|dropoff)|droppedoff",
    "announced_at": "announced|booked",
}
_IDS = {
    "requests": [f"(request|{_JOURNEY}){_NUMBER}", f"request|{_JOURNEY}"],
    "offers": [f"offer{_NUMBER}?", f"{_JOURNEY}{_NUMBER}?"],
    "users": [f"user{_NUMBER}?"],
    "riders": [f"rider{_NUMBER}|userid", f"{_RIDER}{_NUMBER}|username|login|account"],
    "drivers": [f"driver{_NUMBER}", f"(user|staff|employee|badge){_NUMBER}|username|login|account"],
    "entries": [f"(user|staff|employee|badge){_NUMBER}|username|login|account"],
    "taxis": [f"{_VEHICLE}{_NUMBER}", f"{_VEHICLE}(name)?|callsign", "reg(istration)?|plate|name"],
    "nodes": [f"node{_NUMBER}?|osmid"],
}
# If nothing else names a row.
_ANY_ID = ["ref|reference", "(request|offer|taxi|vehicle|user|trip|ride)id", "no|nr|number|#"]
_PATTERNS = {
    "lat": [_LAT, f"(start|depot|base){_LAT}"],
    "lon": [_LON, f"(start|depot|base){_LON}"],
    "place": [f"(start|depot|base)?{_POINT}|depot|base"],
    **{
        name: [f"{end}{axis}|{axis}{end}"]
        for place, end in (("origin", _FROM), ("destination", _TO), ("end_place", "end"))
        for name, axis in zip(PLACES[place], (_LAT, _LON), strict=True)
    },
    "origin": [f"{_FROM}{_POINT}?"],
    "destination": [f"{_TO}{_POINT}?"],
    "origin_address": [f"{_FROM}address", f"{_FROM}(location|place)?"],
    "destination_address": [f"{_TO}address", f"{_TO}(location|place)?"],
    "address": ["(start|depot|base)address", "location|depot|base"],
    **{
        name: [f"({words})(at|time|date(and)?time|timestamp)?|time(of)?({words})"]
        for name, words in TIMES.items()
    },
    **{
        f"{name}_date": [f"({words})(date|day)|date(of)?({words})"] for name, words in TIMES.items()
    },
    "date": ["(trip|travel|ride|journey|service)date|dateof(trip|travel|journey|service)", "day"],
    "am_pm": [],
    "time_zone": ["tz|utcoffset"],
    "seats": [
        "passengers|capacity|partysize|pax",
        f"{_COUNT}(seats?|passengers|pax|people|persons|riders|travell?ers)"
        "(available|free|needed|required|booked|offered|count)?"
        "|(available|free|spare|passenger|max)(seats|passengers)|(passenger|seat|rider)count"
        "|(seating|seat|passenger|vehicle)capacity|party(of)?|(no|number)inparty|groupsize|headcount",
    ],
    "rider": [f"{_RIDER}{_NUMBER}|username|user|account"],
    "driver": [f"driver{_NUMBER}|userid|username|user|account"],
    "vehicle": [f"{_VEHICLE}{_NUMBER}?"],
    "name": ["fullname", f"({_RIDER}|driver)(name)?"],
    "first_name": ["(given|fore)name"],
    "last_name": ["(sur|family)name"],
    "phone": [
        "(mobile|mob|cell)(phone)?(no|nr|number)?",
        "(telephone|tel|phone)(no|nr|number)?|contact(no|nr|number|phone)",
        "(home|work|day(time)?)(telephone|tel|phone)|landline|(telephone|tel|phone)[12]",
    ],
    "email": ["e?mail(address)?"],
    "needs": [
        "features|(special|access|accessibility|mobility)?(needs?|requirements?)|mobility(aids?|type)?"
        "|spacetype"
    ],
    "features": ["needs|feature|equipment|amenities"],
    "wheelchair": [
        f"(?!.*(non|without|not)wheel|nowheelchair$).*({WHEELCHAIR}).*|♿"
        "|(needs?|has|is|uses)?(wc|wchr|wav|accessible|ramp|taillift|powerchair)"
        "(req|reqd|required|needed|user|access(ible)?|vehicle|spaces?|places?)?"
    ],
    "wheelchair_places": [f"{_COUNT}({WHEELCHAIR}|wc)(s|spaces?|places?|positions?|capacity)"],
    "child_seat": [f"{_COUNT}(needs|has)?(child|baby|booster|car|infant)seats?(needed|required)?"],
    "pets": ["pets?(allowed|friendly|ok)?"],
    "no_smoking": ["non?smok(ing|er)|smokefree"],
    "sharing": ["(will|willingto|can|okto|happyto)?share|shared(ride)?"],
    "home": [f"home{_POINT}"],
    "home_lat": [f"(home)?{_LAT}"],
    "home_lon": [f"(home)?{_LON}"],
    "home_address": ["(street|postal)?address(line)?1?", "home"],
    "boarding_minutes": ["(boarding|load(ing)?)(time)?(min|mins|minutes)"],
    "attendants": [f"{_COUNT}(needs|has)?(attendant|escort|carer|pca)s?(needed|required)?"],
    "eligible_from": ["(eligib(le|ility)|certifi(ed|cation))(from|since|starts?|begins?)(date)?"],
    "eligible_until": [
        "(eligib(le|ility)|certifi(ed|cation))(to|until|through|ends?|expir(es|y|ation))(date)?"
    ],
    "concession": ["concession(s|ary)|reducedfare"],
    "funder": ["fund(ing|edby)(source)?|payer|sponsor"],
    "driver_note": ["drivers?(notes?|instructions)|notes?for(the)?drivers?"],
    "staff_note": ["(staff|office|internal)notes?|notes?forstaff", "notes?|comments?|remarks?"],
    "from": ["fromnode|fromid|source"],
    "to": ["tonode|toid|target"],
    "seconds": ["secs?|(travel)?time(s|sec|seconds)|duration(s|sec|seconds)"],
    "metres": ["meters|(length|distance)(m|metres|meters)"],
}
_PATTERNS["depart_after"] += ["time|date(and)?time|when|(trip|ride|travel)time|time(window|slot)"]
_PATTERNS["depart_after"] += ["timefrom|fromtime"]
_PATTERNS["depart_before"] += ["time(to|until)|(to|until)time"]
_PATTERNS["shift_start"] += ["times?"]

USUAL = (
    *("id", "lat", "lon", *ENDS, "seats", "name", "phone"),
    *("depart_after", "depart_before", "arrive_by", "departed_at", "arrived_at"),
    *("from", "to", "seconds", "metres"),
)
_SHEET_TITLES = {
    "riders": "rider|passenger|customer|client|member|patient",
    "drivers": "driver|staff",
    "taxis": "taxi|vehicle|fleet|car|cab|van|bus|buse|shift|roster",
    "requests": "request|booking|ride|trip|journey|job",
    "offers": "offer|trip|journey",
    "entries": "entry|entrie|pool|commuter",
}
# Remarks in brackets that leave a column's meaning as it is. A unit would not.
_HINT = re.compile(
    r"[(\[](optional|required|local( time)?|y(es)? ?/ ?no?|deg(rees)?|°|wgs ?84|24 ?h\w*"
    r"|(?:(?:dd|mm|yy|hh|ss)[-/.: ]*)+)[)\]]|" + ZONE,
    re.IGNORECASE,
)


def plain(heading: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", heading).lower()))


def letters(heading: str) -> str:
    return plain(_HINT.sub("", heading[:100])).replace("_", "") or heading.strip()[:1]


@lru_cache(maxsize=1 << 14)
def rank(word: str, name: str, kind: str) -> int | None:
    """How surely a heading's letters mean the name, from 0 for the name itself."""
    patterns = [*_IDS.get(kind, []), *_ANY_ID] if name == "id" else _PATTERNS.get(name, [])
    ranked = enumerate([re.escape(letters(name)), *patterns])
    return next((at for at, pattern in ranked if re.fullmatch(pattern, word)), None)


def kinds_in(title: str) -> set[str]:
    """The kinds of table that a sheet's title speaks of."""
    words = plain(title).replace("_", " ")
    return {kind for kind, own in _SHEET_TITLES.items() if re.search(rf"\b({own})s?\b", words)}
