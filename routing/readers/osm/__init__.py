"""OpenStreetMap extracts: `scan` reads the file, and `assembly` makes roads of it."""
