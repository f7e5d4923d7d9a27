"""Addresses, named places and scenery, read from an OpenStreetMap file apart from its roads."""
