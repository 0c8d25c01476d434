"""The estimates of time and memory in words, and the warnings that they call for."""

from collections.abc import Iterator

from smart_invest._api.estimates import Estimate, Estimates
from smart_invest._machine import usable_memory_bytes
from smart_invest._scenario.arrays import Problem

_LONG_S = 3600
_UNITS_S = {"days": 86_400, "hours": 3600, "minutes": 60, "seconds": 1}


def estimate_lines(found: Estimates) -> Iterator[str]:
    threads = f"{found['threads']} thread{'s' * (found['threads'] > 1)}"
    yield f"Rough estimates on {threads}. The time may be out by a factor of several."
    for work, each in _each(found):
        basis = "from a timed trial" if each["timed"] else "from the size of the system"
        memory = _memory(each["memory_mb"])
        yield f"  A {work}: {_duration(each['seconds'])} ({basis}), and about {memory} of memory"


def estimate_warnings(problem: Problem, found: Estimates) -> Iterator[str]:
    usable_mb = usable_memory_bytes() / 1e6
    for work, each in _each(found):
        ways = _less_work(problem, is_search=work == "search")
        if each["seconds"] >= _LONG_S:
            if work == "search":
                ways.insert(0, "a limit in search.max_evaluations")
            elif problem.settings.operation.split == "none":
                ways.append('operation.split = "exact", which lets threads share the months')
            yield f"A {work} may take {_duration(each['seconds'])}. Try {_any_of(ways)}."
        if each["memory_mb"] > usable_mb:
            ways = ["fewer threads"] * (found["threads"] > 1) + _smaller(problem, work == "search")
            yield (
                f"A {work} may need about {_memory(each['memory_mb'])} of memory, but this machine "
                f"allows {_memory(usable_mb)}. Try {_any_of(ways)}."
            )


def _each(found: Estimates) -> Iterator[tuple[str, Estimate]]:
    yield "run", found["run"]
    if found["search"]:
        yield "search", found["search"]


def _less_work(problem: Problem, *, is_search: bool) -> list[str]:
    settings = problem.settings
    samples, warmup_h = settings.ensemble.samples, settings.operation.warmup_h
    applies = {
        f"fewer search.starts (now {settings.search.starts})": is_search
        and settings.search.starts > 1,
        f"fewer ensemble.samples (now {samples:,})": samples > 1 and settings.is_random,
        "fewer weather years": settings.weather_years > 1,
        f"a shorter operation.warmup_h (now {warmup_h:,})": warmup_h > settings.operation.horizon_h,
    }
    return [way for way in applies if applies[way]] + _smaller(problem, is_search)


def _smaller(problem: Problem, is_search: bool) -> list[str]:
    """What saves both time and memory."""
    horizon_h = problem.settings.operation.horizon_h
    ways = ["optimize = true on fewer technologies"] if is_search else []
    ways += [f"a shorter operation.horizon_h (now {horizon_h})"] if horizon_h > 1 else []
    return [*ways, "shorter series", "merging technologies into stacks"]


def _any_of(ways: list[str]) -> str:
    return f"{', '.join(ways[:-1])}, or {ways[-1]}"


def _duration(seconds: float) -> str:
    for unit, unit_s in _UNITS_S.items():
        if seconds >= 1.5 * unit_s:
            return f"about {seconds / unit_s:,.0f} {unit}"
    return "a second or less"


def _memory(mb: float) -> str:
    return f"{mb / 1000:,.1f} GB" if mb >= 1000 else f"{mb:.0f} MB"
