"""What keeps one account from spoiling the service. Staff may override, and that is logged."""
