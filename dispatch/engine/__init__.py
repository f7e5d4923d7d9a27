"""Trips, buckets and insertion. Pure: no Django, clock or file.

Times are tenths of a second since 1970-01-01T00:00Z. `matcher.Matcher` is the way in.
"""
