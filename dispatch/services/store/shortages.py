"""What rebalancing has found about a shortage of taxis, as the area keeps it for matching."""

from typing import Any

from dispatch.engine.insertion.outlook import NO_SHORTAGE, Outlook, Shortage, outlook_of
from routing.graph.geometry import Place
from routing.graph.network import RoadNetwork
from routing.models import Area
from routing.network_files import network_of

# By area, with the network, the end of the shortage and the rule that it is for.
_outlooks: dict[int, tuple[tuple[int | None, int, bool], Outlook]] = {}


def stored_shortage(network: RoadNetwork, shortage: Shortage) -> dict[str, Any]:
    """With places, which outlast a network."""
    return shortage._asdict() | {"centres": [network.place(node) for node in shortage.centres]}


def outlook_in(area: Area, now: int) -> Outlook:
    if not area.shortage or area.shortage["until"] < now:
        return NO_SHORTAGE
    key = area.network_id, area.shortage["until"], area.rations_rides
    known, outlook = _outlooks.get(area.pk, (None, NO_SHORTAGE))
    if known != key:
        network, places = (
            network_of(area).for_taxis,
            [Place(*each) for each in area.shortage["centres"]],
        )
        centres = network.any_road.nearest_to_each(places)[0].tolist()
        shortage = Shortage(**area.shortage | {"centres": centres})
        outlook = outlook_of(network.spaces, shortage, area.rations_rides)
        _outlooks[area.pk] = key, outlook
    return outlook
