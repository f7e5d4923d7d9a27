"""Timetables as arrays, and the earliest arrival by them. Pure: no Django, clock or file."""
