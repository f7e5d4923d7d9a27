"""Benchmarks on a real database and broker."""
