"""What a table's columns mean: `meanings` tells by the `vocabulary`, `combining` joins parts."""
