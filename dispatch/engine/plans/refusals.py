"""Why a journey cannot be served: a stable code, and a sentence for the person who asked."""

SENTENCES = {
    "far_from_road": "The place is too far from any road where a car may stop.",
    "too_short": "The origin and the destination are at the same spot of the road.",
    "no_route": "No road leads from the origin to the destination.",
    "road_closed": "A road closure cuts the origin off from the destination.",
    "window_too_short": "Even a direct drive would not arrive in time.",
    "in_the_past": "The time for this journey has passed.",
    "no_vehicle": "No vehicle passes near enough to both places in time.",
    "too_late": "Vehicles pass nearby, but with this ride somebody would wait or arrive too late.",
    "no_meeting_point": "No meeting point is within reach of both places.",
    "no_saving": "Vehicles pass nearby, but no meeting points suit the times and costs of both.",
    "needs_unmet": "The vehicles that could make it in time lack something that the rider needs.",
    "no_seats": "The vehicles that could make it in time do not have enough free seats.",
    "adds_driving": "Every possible match would add more driving than it saves.",
    "fleet_busy": "Every taxi is needed, and this ride would take the place of several others.",
    "declined": "The only drivers who could take this ride have not accepted it.",
    "no_timetable": "The area has no timetable for that day.",
    "no_transit": "Public transport and walking do not get there in time.",
    "no_faster_car": "No passing car makes the journey by public transport quicker.",
    "no_partner": "Nobody else in the pool goes the same way at the same time.",
    "no_place": "Those who go the same way are needed in other cars.",
    "driver_gone": "The vehicle is no longer available, and it is too late to find another.",
    "offer_declined": "The rider did not take the other time that was offered.",
    "internal_error": "The request could not be matched, because of a fault in the system.",
}


class Refusal(Exception):  # noqa: N818 - An answer, not an error.
    def __init__(self, code: str, sentence: str = "") -> None:
        self.code, self.sentence = code, sentence or SENTENCES[code]
        super().__init__(self.sentence)
