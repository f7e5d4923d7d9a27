"""Bringing riders and drivers together."""
