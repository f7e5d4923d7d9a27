"""Rows, the area's lock, and all hand-written SQL. It knows nothing of why a plan changes."""
