"""`make bench`: every speed as a ratio within one run."""
