"""A row's times, made whole: a date from another column is added, and a window is split."""

import re
from datetime import timedelta

from routing.readers.cells import NOTHING
from routing.readers.columns.draft import Draft
from routing.readers.moments import DAY, EXACT, Written, time_of_day, written
from routing.readers.times import LONGEST_NIGHT_WINDOW

# A time of day that is earlier than the row's first is on the next day, if that is this near.
_LONGEST_NIGHT = timedelta(hours=14)
_AM_OR_PM = re.compile(r"\d\s?[ap](\.? ?m)?\b", re.IGNORECASE)
_EARLY_HOUR = re.compile(r"(^|\s)[1-6][:.]\d\d(?![.\d])")
_PLAIN_TIME = re.compile(r"[-\d/.]{6,10} [\d:.]+( ?[ap]m)?", re.IGNORECASE)
_ENDS = {"depart_after": "depart_before", "shift_start": "shift_end", "break_start": "break_end"}


def add_zone(draft: Draft, name: str, zone: str) -> None:
    for row, text in enumerate(draft.column(name)):
        found = written(text)
        is_unix_time = text.isdecimal() and len(text) in (10, 13)
        if text.lower() not in {"", *NOTHING} and not is_unix_time and not (found and found.zone):
            draft.put(row, name, f"{text} {zone}")


def complete_times(draft: Draft, names: list[str]) -> None:
    present = [name for name in names if name in draft]
    has_parts = any(each.endswith(("date", "am_pm", "time_zone")) for each in draft.header)
    if not has_parts and all(all(map(EXACT.fullmatch, draft.column(name))) for name in present):
        return
    # When a request was made says nothing of its day.
    of_the_day = [name for name in present if name != "announced_at"]
    _refuse_bare_hours(draft, present)
    for name in present:
        if any(map(time_of_day, draft.column(name))):
            own = f"{name}_date", "date", *of_the_day, *(f"{each}_date" for each in names)
            lenders = (each for each in own if each in draft and each != name)
            draft.dated_by[name] = next(lenders, name)
    for row in range(len(draft.rows)):
        _refuse_lone_date(draft, row, of_the_day)
        _add_dates(draft, row, of_the_day, names)
        _add_dates(draft, row, [name for name in present if name not in of_the_day], [])
    for start, end in _ENDS.items():
        if start in present and end in names:
            _split_windows(draft, start, end)


def _refuse_bare_hours(draft: Draft, names: list[str]) -> None:
    """Whoever writes 2:15pm in one cell hardly means the night by 1:30 in another."""
    if any(_AM_OR_PM.search(text) for name in names for text in draft.column(name)):
        for name in names:
            for row, text in enumerate(draft.column(name)):
                if _EARLY_HOUR.search(text) and not _AM_OR_PM.search(text):
                    draft.refuse(row, name, f"{name} {text!r} needs am or pm, as others have.")


def _refuse_lone_date(draft: Draft, row: int, names: list[str]) -> None:
    """Otherwise a shift with a date and no start would begin at once."""
    needed = ["shift_start"] if "shift_start" in names else names
    if needed and not any(draft.get(row, name).lower() not in {"", *NOTHING} for name in needed):
        day = draft.get(row, f"{needed[0]}_date") or draft.get(row, "date")
        if written(day):
            draft.refuse(row, needed[0], f"{needed[0]} {day!r} has no time of day.")


def _add_dates(draft: Draft, row: int, names: list[str], lenders: list[str]) -> None:
    first: Written | None = None
    for name in names:
        if not (text := draft.get(row, name)) or text.lower() in NOTHING:
            continue
        if name == names[0] and (half := draft.get(row, "am_pm")):
            text = f"{text} {half}"
        own_day = draft.get(row, f"{name}_date")
        if times := time_of_day(text):
            day = _date_text(own_day) if own_day else _borrowed(draft, row, first, lenders)
            text = f"{day} {text}" if written(text) == times else _joined(day, times)
            if not own_day and first and _is_next_day(first, times):
                text += " next day"
        elif not _agree(text, own_day or ("" if first or not lenders else draft.get(row, "date"))):
            draft.refuse(row, name, f"{name} {text!r} is not on the date of its row.")
        found = written(text)
        if found and not found.zone and (zone := draft.get(row, "time_zone")):
            text = re.sub("( next day)?$", f" {zone}".replace("\\", "") + r"\1", text, count=1)
        first = first or found
        draft.put(row, name, text.strip())


def _joined(day: str, times: Written) -> str:
    return times._replace(date_text=day).at(times.clock or timedelta())


def _borrowed(draft: Draft, row: int, first: Written | None, lenders: list[str]) -> str:
    if first and first.date_text:
        return first.date_text
    others = [each for name in lenders if name != "announced_at" for each in (f"{name}_date", name)]
    if lenders and (day := draft.get(row, "date")):
        return _date_text(day)
    found = (written(text) for each in others if not time_of_day(text := draft.get(row, each)))
    return next((each.date_text for each in found if each), "")


def _date_text(text: str) -> str:
    """A date that a program exported may have the time 00:00."""
    found = written(text)
    return found.date_text if found and found.date_text and not found.clock else text


def _is_next_day(first: Written, then: Written) -> bool:
    if first.clock is None or then.clock is None:
        return False
    return then.clock < first.clock and then.clock + DAY - first.clock < _LONGEST_NIGHT


def _agree(text: str, day: str) -> bool:
    one, other = written(text), written(day)
    if not (one and other and one.days and other.days):
        return True
    return not set(one.days.values()).isdisjoint(other.days.values())


def _split_windows(draft: Draft, start: str, end: str) -> None:
    texts = draft.column(start)
    found = [written(text) if _may_be_a_window(text) else None for text in texts]
    longest = LONGEST_NIGHT_WINDOW if start == "depart_after" else _LONGEST_NIGHT
    # 08:30-05:00 is no window, and then 04:30-05:00 in the same column is none either.
    offsets = {each.end_as_offset for each in found if each and not _is_window(each, longest)}
    for row, (text, each) in enumerate(zip(texts, found, strict=True)):
        if each and each.clock is not None and each.end is not None:
            if each.end_as_offset and (each.end_as_offset in offsets or draft.get(row, end)):
                if each.end_as_offset in offsets:
                    draft.put(row, start, each.at(each.clock, each.end_as_offset))
            elif _is_window(each, longest):
                _put_window(draft, row, {start: each.at(each.clock), end: each.at(each.end)})
        elif not each and len(halves := re.split(r" (?:[-\u2013\u2014]|to|until) ", text)) == 2:
            _put_window(draft, row, dict(zip((start, end), halves, strict=True)))


def _may_be_a_window(text: str) -> bool:
    """Most times plainly are none, and reading them is slow."""
    return not EXACT.fullmatch(text) and not _PLAIN_TIME.fullmatch(text)


def _is_window(found: Written, longest: timedelta) -> bool:
    if found.clock is None or found.end is None:
        return False
    return found.end <= DAY or found.end - found.clock <= longest


def _put_window(draft: Draft, row: int, ends: dict[str, str]) -> None:
    """Beside an end of its own, a window stays whole, and is refused."""
    if not draft.get(row, list(ends)[1]):
        for name, text in ends.items():
            draft.put(row, name, text)
