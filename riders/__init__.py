"""Who rides, and what they ask for."""
