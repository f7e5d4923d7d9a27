"""Jitney beside other programs and published methods."""
