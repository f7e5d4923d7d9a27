"""GTFS feeds: `files` opens one, and `assembly` makes one timetable of several."""
