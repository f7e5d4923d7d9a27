from datetime import timedelta

import numpy as np

from dispatch.demo import life, town
from dispatch.demo.setup import load_demo
from dispatch.models import Alert, Match
from dispatch.services.matching.pending import match_area
from dispatch.services.upkeep.sweeping import sweep
from routing.graph.units import no_progress
from routing.models import Area


def test_the_town_lives_through_the_real_services(city):
    load_demo(None, [], "password", no_progress)
    area, random = Area.objects.get(name=town.NAME), np.random.default_rng(0)
    for _ in range(70):
        city.now += timedelta(seconds=15)
        area.refresh_from_db()
        life.step(area, random)
        sweep()
        match_area(area.pk)
    assert Match.objects.filter(status="completed", trip__service="taxi").exists()
    assert not Alert.objects.exclude(kind="late").exists()
