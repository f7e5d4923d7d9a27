"""Writes what an area drives on: maps, speeds, traffic and timetables."""
