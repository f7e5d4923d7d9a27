"""What OSM's tags say that a thing is."""

from routing.places.directory import Kind
from routing.places.scenery import DISTRICTS, PARK, PATH, RAILWAY, RIVER, SETTLEMENTS, WATER

Tags = dict[str, str]

_NAMING = ("name", "addr:housename", "addr:housenumber", "addr:interpolation")
_SCENERY: dict[str, dict[str, str]] = {
    "natural": {"water": WATER, "wood": PARK},
    "waterway": {"riverbank": WATER, "dock": WATER}
    | dict.fromkeys(("river", "canal", "stream"), RIVER),
    "landuse": dict.fromkeys(("reservoir", "basin"), WATER)
    | dict.fromkeys(("forest", "grass", "cemetery", "recreation_ground", "village_green"), PARK),
    "leisure": dict.fromkeys(("park", "garden", "nature_reserve", "golf_course", "common"), PARK),
    "railway": dict.fromkeys(("rail", "light_rail", "narrow_gauge", "subway", "tram"), RAILWAY),
}
KEYS = (*_NAMING, *_SCENERY, "highway")

_PATHS = ("pedestrian", "footway", "path", "steps", "cycleway", "track", "bridleway")
_NOT_STREETS = ("proposed", "construction", "abandoned", "razed", "corridor", "elevator")
_ROADSIDE = ("bus_stop", "platform", "services", "rest_area")
_DESTINATIONS = (
    *("amenity", "shop", "tourism", "leisure", "office", "craft", "healthcare", "historic"),
    *("building", "aeroway", "landuse", "man_made", "club", "emergency", "military", "natural"),
    *("place", "addr:housenumber", "addr:housename", "entrance"),
)
_TOO_WIDE = ("country", "state", "region", "province", "county", "sea", "ocean", "continent")
_ALIASES = (
    "alt_name",
    "short_name",
    "official_name",
    "loc_name",
    "old_name",
    "int_name",
    "name:en",
)
_MAX_ALIASES = 8


def is_wanted(tags: Tags) -> bool:
    is_named = any(key in tags for key in _NAMING) or ("highway" in tags and "ref" in tags)
    return is_named or is_coast(tags) or bool(scenery_of(tags))


def is_coast(tags: Tags) -> bool:
    return tags.get("natural") == "coastline"


def is_area(tags: Tags) -> bool:
    """Of a way that is closed."""
    is_line = is_street(tags) or is_coast(tags) or scenery_of(tags) in (RIVER, RAILWAY)
    return not (is_line or "addr:interpolation" in tags)


def is_street(tags: Tags) -> bool:
    return "highway" in tags and tags["highway"] not in (*_NOT_STREETS, *_ROADSIDE)


def name_of(tags: Tags) -> str:
    """A road without a name goes by its number."""
    other = tags.get("ref", "").partition(";")[0] if is_street(tags) else tags.get("addr:housename")
    return " ".join((tags.get("name") or other or "").split())


def aliases_of(tags: Tags) -> list[str]:
    keys = [*_ALIASES, "ref" if is_street(tags) else "iata"]
    keys += [key for key in tags if key.startswith("name:") and len(key) == len("name:xx")]
    names = (name.strip() for key in keys for name in tags.get(key, "").split(";"))
    return [name for name in dict.fromkeys(names) if name and name != name_of(tags)][:_MAX_ALIASES]


def kind_of(tags: Tags) -> Kind | None:
    """Of something named that is no street. None if nobody would ask to be taken there."""
    if tags.get("place") in (*SETTLEMENTS, *DISTRICTS):
        return Kind.TOWN
    if (
        tags.get("railway") in ("station", "halt")
        or tags.get("public_transport") == "station"
        or tags.get("amenity") in ("bus_station", "ferry_terminal")
    ):
        return Kind.STATION
    if tags.get("highway") in ("bus_stop", "platform") or tags.get("railway") == "tram_stop":
        return Kind.STOP
    if tags.get("place") in _TOO_WIDE or is_coast(tags):
        return None
    is_destination = tags.get("highway") in _ROADSIDE or any(key in tags for key in _DESTINATIONS)
    return Kind.PLACE if is_destination else None


def scenery_of(tags: Tags) -> str:
    """Nothing for what is underground, nor for sidings."""
    if tags.get("tunnel", "no") != "no" or ("railway" in tags and "service" in tags):
        return ""
    if tags.get("highway") in _PATHS and "name" in tags:
        return PATH
    return next((kinds[tags[key]] for key, kinds in _SCENERY.items() if tags.get(key) in kinds), "")
