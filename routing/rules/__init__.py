"""An area's rules. `subjects` is the one place with each rule's default, bounds and help."""
