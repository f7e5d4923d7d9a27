from routing.models.area import Area
from routing.models.feed import Feed
from routing.models.meeting_point import MeetingPoint
from routing.models.network import Network
from routing.models.speed_update import SpeedUpdate

__all__ = ["Area", "Feed", "MeetingPoint", "Network", "SpeedUpdate"]
