"""What is done to a ride: by its rider, or by staff."""
