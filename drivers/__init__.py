"""Who drives, and what they offer."""
