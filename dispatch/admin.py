"""Django looks here for the admin pages."""

from dispatch.dashboard import (  # noqa: F401
    accounts,
    areas,
    fleet,
    jobs,
    places,
    rides,
    trips,
    webhooks,
)
