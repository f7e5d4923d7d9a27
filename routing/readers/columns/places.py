"""A latitude and a longitude in one cell, as a map copies them."""

import re

_DEGREES = r"([-+\u2212]?\d{1,3}(?:%s\d+))°? ?([NSEW])?"
_PAIRS = [
    re.compile(rf"[(\[]?{_DEGREES % mark}(?:{between}){_DEGREES % mark}[)\]]?")
    for mark, between in ((r"\.", r" ?[,;/] ?| +"), (",", r" ?[;/] ?|,? +"))
]
_POINT = re.compile(r"POINT ?\((\S+) (\S+)\)", re.IGNORECASE)


def split_place(text: str) -> tuple[str, str] | None:
    if point := _POINT.fullmatch(text):  # Well-known text has the longitude first.
        return point[2], point[1]
    if not (found := _PAIRS[0].fullmatch(text) or _PAIRS[1].fullmatch(text)):
        return None
    first, second = (
        ("-" + figure.lstrip("-+\u2212") if side in ("S", "W") else figure).replace(",", ".")
        for figure, side in (found.group(1, 2), found.group(3, 4))
    )
    return (second, first) if found[2] in ("E", "W") else (first, second)
