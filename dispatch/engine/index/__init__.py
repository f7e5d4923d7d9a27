"""The inverted index of the trips' bucket entries: by hub, then by time slot."""
