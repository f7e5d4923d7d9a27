"""Reads for staff. Nothing here writes."""
