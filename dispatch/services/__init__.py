"""Every write. A change to trips, matches or stored requests happens inside `change.changing`."""
