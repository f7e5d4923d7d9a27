"""All the layers of a tile."""

from functools import lru_cache

import mapbox_vector_tile

from routing.graph.roads import Roads
from routing.places.contents import Contents
from routing.tiles.frame import Frame
from routing.tiles.labels import LabelLayer
from routing.tiles.roads import RoadLayer
from routing.tiles.scenery import SceneryLayers


class BaseMap:
    def __init__(self, roads: Roads, contents: Contents) -> None:
        scenery = SceneryLayers(contents)
        self._layers = {
            "scenery": scenery.scenery,
            "roads": RoadLayer(roads).features,
            "names": scenery.names,
            "labels": LabelLayer(contents).features,
        }
        self.tile = lru_cache(maxsize=256)(self._tile)

    def _tile(self, frame: Frame) -> bytes:
        layers = [{"name": name, "features": made(frame)} for name, made in self._layers.items()]
        return bytes(mapbox_vector_tile.encode(layers, default_options={"y_coord_down": True}))
