"""From a rider's wish to options, and from an option to a seat."""
