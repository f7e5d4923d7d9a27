"""What riders are told by e-mail and by text."""
