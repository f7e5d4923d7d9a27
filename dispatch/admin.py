"""Django looks here for the admin pages."""

from dispatch.dashboard import accounts, areas, fleet, jobs, rides, trips, webhooks  # noqa: F401
