from routing.models.area import Area
from routing.models.network import Network
from routing.models.speed_update import SpeedUpdate

__all__ = ["Area", "Network", "SpeedUpdate"]
