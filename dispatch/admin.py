"""Django looks here for the admin pages."""

from dispatch.dashboard import (  # noqa: F401
    accounts,
    areas,
    fleet,
    jobs,
    messages,
    operator,
    places,
    riders,
    rides,
    trips,
    webhooks,
)
