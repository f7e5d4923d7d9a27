"""The scheduled jobs. Each searches a snapshot outside the lock, and applies what still holds."""
