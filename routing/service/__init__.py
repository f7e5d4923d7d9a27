"""Where and when an area's service runs, and how far ahead it is booked."""
