"""The service `batch`: one pool, planned as a whole."""

from time import perf_counter

import numpy as np

from dispatch.engine.plans.new_trips import offer_trip
from dispatch.planning.batch.cars import car_trip, cars_of
from dispatch.planning.batch.pairs import pool_of, served_in
from dispatch.planning.batch.solver import CORE, MOST_USERS, TIME_LIMIT_S, solve
from dispatch.planning.warming import warm_batch
from dispatch.simulation.demand import read_meeting_points, read_users
from dispatch.simulation.run import OwnWay, Run, visits_of

_SHARE_OF_LIMIT = 0.95  # HiGHS looks at the clock only now and then.


def batch(run: Run) -> None:
    policy, network = run.scenario.policy, run.network
    users = read_users(run.scenario, network, run.requests)
    allowed = read_meeting_points(run.scenario, network, run.report)
    warm_batch()
    run.progress("Solving", 0, 0)
    began, limit = perf_counter(), policy.get("time_limit_s", TIME_LIMIT_S)
    pool = pool_of(network, users, allowed=allowed)
    paired = perf_counter()
    outcome = solve(
        pool,
        lambda: began + _SHARE_OF_LIMIT * limit - perf_counter(),
        policy.get("method", CORE),
        policy.get("objective", MOST_USERS),
        policy.get("seed", 0),
    )
    run.counts = {
        "bound": outcome.bound,
        "pairs": len(pool.pairs),
        "pairs_s": round(paired - began, 3),
        "solve_s": round(perf_counter() - paired, 3),
    }
    run.progress("Solving", 1, 1)

    requests = {number: user.request for number, user in enumerate(users) if user.request}
    for driver, boardings in cars_of(pool, outcome.plan).items():
        offer, name = users[driver].offer, run.requests.names[driver]
        trip = offer and car_trip(network, offer_trip(network, offer), boardings, requests)
        if not trip:  # A rush hour in the middle of the window can make a ride too long.
            run.refused |= dict.fromkeys([driver, *(each.rider for each in boardings)], "no_place")
            continue
        visits = run.visits[name] = visits_of(trip.stops)
        run.note_ride(driver, name, visits[0].time, visits[-1].time)
        run.drivers.add(driver)
        run.own_ways |= {each.rider: OwnWay(*each.walks) for each in boardings}
    has_pair = served_in(pool, np.arange(len(pool.pairs)))
    for number in np.flatnonzero(~served_in(pool, outcome.plan)).tolist():
        run.refused.setdefault(number, "no_place" if has_pair[number] else "no_partner")
