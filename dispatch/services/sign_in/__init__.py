"""Who somebody is, from an address that they prove or from their employer."""
