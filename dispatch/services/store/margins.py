"""The margin that an area's punctuality gives its plans."""

from functools import lru_cache

from dispatch.engine.plans.margins import NO_MARGIN, Margin
from routing.models import Area, LearnedSpeeds
from routing.speeds.spread import USUAL_SPREAD


def margin_of(area: Area) -> Margin:
    if area.punctuality is None:
        return NO_MARGIN
    return _margin(area.learned_speeds_id, area.punctuality)


@lru_cache(maxsize=64)
def _margin(learned_id: int | None, share: float) -> Margin:
    spread = LearnedSpeeds.objects.get(pk=learned_id).model.spread if learned_id else USUAL_SPREAD
    return Margin.between(*spread.margin(share))
