from routing.models.area import Area
from routing.models.feed import Feed
from routing.models.learned_speeds import LearnedSpeeds
from routing.models.meeting_point import MeetingPoint
from routing.models.network import Network
from routing.models.places import Atlas, OwnPlace
from routing.models.speed_update import SpeedUpdate
from routing.models.zoning import Zoning

__all__ = [
    "Area",
    "Atlas",
    "Feed",
    "LearnedSpeeds",
    "MeetingPoint",
    "Network",
    "OwnPlace",
    "SpeedUpdate",
    "Zoning",
]
