"""Django looks here for the admin pages."""

from dispatch.dashboard import accounts, areas, fleet, jobs, rides, trips  # noqa: F401
