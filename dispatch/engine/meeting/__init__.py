"""Meeting points: rider and driver meet and part where both save most (Aissat and Oulamara).

The search minimises a match's loss: what the rider spends on getting to the ride and onward, plus
what the ride adds to the cost of the trip. The saving is the rider's cost alone less that loss.
"""
