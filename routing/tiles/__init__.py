"""The base map as Mapbox vector tiles."""
