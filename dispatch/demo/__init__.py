"""The demo: a made-up town, and simulated people who use the real services."""
