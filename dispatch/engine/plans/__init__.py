"""Trips and journeys as values, and the rules that time them."""
