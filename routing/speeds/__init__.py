"""How long roads take: typical speeds from a map alone, and what past trips add to them."""
