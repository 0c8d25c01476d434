"""Time zones as files and users name them."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from itertools import pairwise
from zoneinfo import ZoneInfo, available_timezones

from smart_invest._data.reading.cells import fold, words
from smart_invest._errors import InputError

UTC_NAMES = ("z", "utc", "gmt")

_OFFSETS_H = {
    "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7,
    "akst": -9, "akdt": -8, "hst": -10, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2,
    "mez": 1, "mesz": 2, "eet": 2, "eest": 3, "jst": 9, "kst": 9, "aest": 10, "aedt": 11,
    "nzst": 12, "nzdt": 13, "z": 0, "utc": 0, "gmt": 0,
}  # fmt: skip
# For each zone with summer time: its names for the prevailing time, then for its winter time.
_REGIONS = {
    "America/New_York": ("ept et eastern est/edt", "est"),
    "America/Chicago": ("cpt ct central cst/cdt", "cst"),
    "America/Denver": ("mpt mt mountain mst/mdt", "mst"),
    "America/Los_Angeles": ("ppt pt pacific pst/pdt", "pst"),
    "Europe/London": ("gmt/bst", ""),
    "Europe/Lisbon": ("wet/west", "wet"),
    "Europe/Brussels": ("cet/cest mez/mesz", "cet mez"),
    "Europe/Athens": ("eet/eest", "eet"),
}
_PREVAILING = {name: key for key, (names, _) in _REGIONS.items() for name in names.split()}
_WINTER = {name: key for key, (_, names) in _REGIONS.items() for name in names.split()}
_OFFSET = re.compile(r"(?:utc|gmt)? ?([-+])(0?\d|1[0-4])(?::?([0-5]\d))?")
_OFFSET_IN_TEXT = re.compile(r"(?<![a-z])(?:utc|gmt) ?[-+]\d\d?(?::?\d\d)?")
_AREA = re.compile(r"\b(?:africa|america|asia|atlantic|australia|europe|pacific|us|etc)/[\w/+-]+")
# These are sought before the American zones, whose names they hold.
_SPELLED_OUT = {
    "central europe": "cet",
    "eastern europe": "eet",
    "western europe": "wet",
    "australian eastern standard": "aest",
    "greenwich mean": "gmt",
    "universal time": "utc",
}
# How the lines above a table state its zone, the surest first. The place's own zone, where a file
# gives that too, is not that of its rows.
_STATEMENTS = (
    r"(?<!local )\b(?:time[ _]?zone|tz|(?:utc|gmt)[ _]offset)\b(.{0,40})",
    r"\b(?:times?|timestamps?|hours?) (?:are |is )?(?:given )?in\b([ :]*[a-z(].{0,40})",
    r"\b((?:\w+ )?(?:eastern|central|mountain|pacific|western|greenwich|universal)"
    r"(?: (?:europ\w+|standard|daylight|prevailing|summer|mean))* time)\b",
    r"\btime ?zone\b(.{0,40})",
)
# Words that only look like a known zone, such as the French "Date et heure".
_NOT_ZONES = re.compile(
    r"(?i)date[ _]et[ _]heure|west zone|\b[a-z]+ (region|area|hub)\b"
    r"|australian? (eastern|central)|(eastern|central) (austral|afric)"
)
_JOINED_UTC = re.compile(
    r"(?:(?<=time|date|hour)|(?<=stamp|start)|(?<=end)|(?<=ending))(utc|gmt)\b"
    r"|\b(utc|gmt)(?=time|date|hour|interval|period|start|begin|end)"
)
# As in SPP's "GMTIntervalEnd".
_ACRONYM_BEFORE_WORD = re.compile(r"\b([A-Z]{3,4})(?=[A-Z][a-z])")


def parse_zone(name: str) -> tzinfo | None:
    """The zone of an IANA name, an offset or an abbreviation, if it is known."""
    text = fold(name).replace("−", "-")
    if text in UTC_NAMES:
        return UTC
    if offset := _OFFSET.fullmatch(text):
        size = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(size if offset[1] == "+" else -size)
    if text in _OFFSETS_H:
        return timezone(timedelta(hours=_OFFSETS_H[text]))
    key = _PREVAILING.get(text) or _iana_keys().get(text.replace(" ", "_"))
    return ZoneInfo(key) if key else None


def given_zone(name: str) -> tzinfo:
    """The zone of a scenario's `timezone`."""
    if (zone := parse_zone(name)) is None:
        raise InputError(
            f'timezone = "{name}" is not a known time zone. Use an IANA name such as '
            '"America/New_York" or "Europe/Brussels", or an offset such as "UTC-05:00".'
        )
    return zone


def zone_with_summer_time(name: str) -> ZoneInfo | None:
    """What "CET" or "EST" means when it is used loosely, for the whole year."""
    key = _WINTER.get(fold(name))
    return ZoneInfo(key) if key else None


def standard_time(zone: tzinfo) -> timezone:
    """The zone's winter offset, all year."""
    return timezone(
        min(datetime(2021, m, 15, tzinfo=zone).utcoffset() or timedelta() for m in (1, 7))
    )


def abbreviation_offset(name: str, zone: tzinfo | None, year: int) -> timedelta | None:
    """The offset that a cell's "EDT" or "+01:00" fixes. The user's zone settles "CST" or "IST"."""
    for month in (1, 7) if zone else ():
        moment = datetime(year, month, 15, tzinfo=zone)
        if fold(moment.tzname() or "") == name:
            return moment.utcoffset()
    named = parse_zone(name)
    return named.utcoffset(None) if isinstance(named, timezone) else None


def zone_in_heading(heading: str, preamble: str, column: str) -> str | None:
    """The zone that a header names, or else a line such as "Time zone: CET" above it."""
    if named := _zone_in(heading):
        return named
    # A line above the table may describe this very column, as in "time": "UTC".
    own = rf'"{re.escape(column)}": ?"([^"]*)"'
    for pattern in (own, *_STATEMENTS):
        for stated in re.finditer(pattern, preamble, re.IGNORECASE):
            if zone := _hours_in(stated[1]) or _zone_in(stated[1]):
                return None if zone in UTC_NAMES and "local" in words(heading) else zone
    return None


def _hours_in(text: str) -> str | None:
    """A zone given as a bare number of hours, as in "Time Zone: -7"."""
    found = re.fullmatch(r"[ :=]*([-+]?)(\d\d?(?:\.\d+)?|\d\d:\d\d) ?(h|hours)?", text.rstrip())
    if found is None:
        return None
    hours, _, minutes = found[2].partition(":")
    total = round(60 * float(hours)) + int(minutes or 0)
    name = f"utc{found[1] or '+'}{total // 60:02}:{total % 60:02}" if total else "utc"
    return name if parse_zone(name) else None


def _zone_in(text: str) -> str | None:
    folded = fold(text).replace("−", "-")
    for pattern in (_AREA, _OFFSET_IN_TEXT):
        if (found := pattern.search(folded)) and parse_zone(found[0]):
            return found[0]
    for spelling, name in _SPELLED_OUT.items():
        if spelling in folded:
            return name
    text = _ACRONYM_BEFORE_WORD.sub(r"\1 ", _NOT_ZONES.sub(" ", text))
    if standard := re.search(r"\b([ecmp])(?:astern|entral|ountain|acific) ([sd])[ta]", fold(text)):
        return f"{standard[1]}{standard[2]}t"
    tokens = [word for word in words(text) if word != "per"]
    pairs = [f"{a}/{b}" for a, b in pairwise(tokens)]
    known = (name for name in (*pairs, *tokens) if name in _PREVAILING or name in _OFFSETS_H)
    joined = _JOINED_UTC.search(folded)
    return next(known, joined[0] if joined else None)


def contradicts(given: str, named: str) -> bool:
    """Whether two zones have no offset in common, in winter or in summer."""
    ours, theirs = (
        {datetime(2021, month, 15, tzinfo=given_zone(name)).utcoffset() for month in (1, 7)}
        for name in (given, named)
    )
    return ours.isdisjoint(theirs)


@cache
def _iana_keys() -> dict[str, str]:
    return {key.lower(): key for key in available_timezones() if key != "localtime"}
