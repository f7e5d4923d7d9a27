from datetime import timedelta

import numpy as np

from dispatch.demo import life, town
from dispatch.demo.setup import load_demo
from dispatch.models import Alert, Match
from dispatch.planning.warming import warm_jobs
from dispatch.services.driving.shifts import start_shift
from dispatch.services.jobs.runs import run_now
from dispatch.services.matching.pending import match_area
from dispatch.services.riding.rides import request_ride
from dispatch.services.upkeep.sweeping import sweep
from drivers.models import Taxi
from riders.models import Rider
from routing.graph.units import no_progress
from routing.models import Area


def test_the_town_lives_through_the_real_services(city, monkeypatch):
    load_demo(None, [], "password", no_progress)
    area, random = Area.objects.get(name=town.NAME), np.random.default_rng(0)

    def live(minutes):
        for _ in range(4 * minutes):
            city.now += timedelta(seconds=15)
            area.refresh_from_db()
            life.step(area, random)
            sweep()
            match_area(area.pk)

    with monkeypatch.context() as patch:
        patch.setattr(life, "_UNLUCKY", 1)
        for _ in range(3):
            life.new_ride(area, random, [["taxi"]])
        live(6)
        warm_jobs()
        run_now(area, "reoptimise")
    assert Match.objects.filter(was_rescued=True).exists()

    live(12)
    assert Match.objects.filter(status="completed", trip__service="taxi").exists()
    assert not Alert.objects.exclude(kind="late").exists()

    # Whoever tries both phones drives their own ride.
    taxi, rider = Taxi.objects.get(name__startswith="DEMO"), Rider.objects.get(name="demo-rider")
    start_shift(taxi, taxi.drivers.get(), taxi.positions.get().place)
    ride = request_ride(rider, town.corner(3, 2), town.corner(7, 0), services=["taxi"])
    match_area(area.pk)
    life.step(area, random)
    assert ride.matches.get(status="confirmed").trip.vehicle == taxi.name
