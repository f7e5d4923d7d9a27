"""Journeys with public transport, and the cars within them."""
