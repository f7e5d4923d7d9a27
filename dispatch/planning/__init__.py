"""Planning over many requests at once. Pure: no Django, clock or file."""
