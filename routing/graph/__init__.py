"""The road network as arrays. Pure: no Django, clock or file.

Times are tenths of a second and lengths are metres, both as integers.
"""
