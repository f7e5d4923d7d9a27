"""What is where: finding a place by its name, naming a point, and the scenery of the map."""
