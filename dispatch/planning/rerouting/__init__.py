"""A large-neighbourhood search over live trips: ruin and recreate, under simulated annealing.

It serves as many waiting requests as it can, and then drives least. The engine's own `schedule`
judges each route, so every promise holds.
"""
