"""Batch carpools, after Armant and Brown: fixed paths for the drivers, and the most users served.

A plan is an array of positions in `Pool.pairs`.
"""
