"""Django looks here for the admin pages."""

from dispatch.dashboard import accounts, areas, fleet, rides, trips  # noqa: F401
