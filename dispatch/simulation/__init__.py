"""Replay a scenario through the engine, with no database."""
