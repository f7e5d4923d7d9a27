"""The wings. A change to trips, matches or stored requests happens inside `change.changing`."""
