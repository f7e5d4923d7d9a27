"""Vans and their shifts ahead of time: the roster, changes to it, and the riders whom they move."""
