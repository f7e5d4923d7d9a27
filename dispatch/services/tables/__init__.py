"""Import tables of people, taxis and journeys: all or nothing, and repeatable."""
