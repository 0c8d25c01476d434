"""Plots as files. One that cannot be drawn is a warning, so that it costs no other output."""

from __future__ import annotations

import base64
import io
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, cast

import matplotlib.style
from matplotlib.layout_engine import ConstrainedLayoutEngine

from smart_invest import plots
from smart_invest._errors import InputError
from smart_invest._report.explanations import hours_drawn, worst_event_shown
from smart_invest._result.region import hours_of
from smart_invest._storage.sweep_folder import PICTURE_DPI
from smart_invest.plots._canvas import Sheet
from smart_invest.plots._comparison import comparison
from smart_invest.plots._flows import flows
from smart_invest.plots._months import months

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from smart_invest._result.result_data import ResultData

# Builds a figure. It is called under the page's style, where a failure is only a warning.
Plot: TypeAlias = Callable[[], Sheet]

_CAPTIONS = {
    "comparison": "Planning with perfect foresight promises a cost that no operator can reach. "
    "Each bar is what a plan costs above that promise when it is run hour by hour, and its label "
    "is the whole cost.",
    "mix": "The figure by each bar is what stands in the end. Storage is drawn by its power.",
    "dispatch": "Output adds up to the load, plus any charging. A commitment is drawn from the "
    "foot of its plant's layer.",
    "months": "Storage shows its losses below 0, and so do links.",
    "flows": "The places show how the zones are joined, and are no map. The larger a zone, the "
    "more load it has.",
    "costs": "The bars add up to the total cost. Operation includes taxes and incentives.",
    "lost_load": "Hours with lost load in a year, by month and hour of the day. For an ensemble it "
    "is the mean of all the weather years and samples.",
    "supply_stack": "Slow and fast plant, cheapest first, after taxes and incentives. Net load is "
    "the load less all that variable plant could give.",
    "storage": "The energy held in storage, against its capacity.",
    "forecasts": "Up to two weeks around the peak of load, for each series that is not foreseen "
    "perfectly.",
    "prices": "The marginal price of each hour, from the highest to the lowest.",
    "search": "Every point that the search tried, and the path of those that it moved to. "
    "The dots at the right are the capacities that it chose.",
    "sweep": "Each marker is one point of the sweep. Only the capacities that change are drawn.",
    "members": "What the same mix costs in each weather year and forecast sample.",
}
_PATHWAY_CAPTIONS = {
    "builds": "Capacity is built at the start of a period.",
    "capacity": "All that stands in each period. Storage is drawn by the power that it delivers.",
    "energy": "The losses of storage and links, and what flexible demand buys, are below 0.",
    "yearly_costs": "Annuities include those of earlier builds that still stand.",
    "emissions": "By the technology that emits them.",
}
# At this width the text is legible on a phone, and two plots stand side by side on a desk.
_NARROW_IN = 4.5
# The plots that gain from the page's whole width. They are drawn a second time for phones.
_FULL_WIDTH = ("comparison", "mix", "dispatch", "months", "flows", "sweep", "builds")
_FULL_WIDTH_IN = 9.6
_WEEK_H = 168

# A user's own settings must not change the page. Text stays text, which is smaller and sharper.
_STYLE: list[Any] = ["default", {"svg.fonttype": "none", "svg.hashsalt": "smart-invest"}]
# Matplotlib's settings and Python's warning filters belong to the whole process.
_LOCK = threading.Lock()


class Picture(NamedTuple):
    """`narrow` and `wide` are data addresses. Neither is there if the drawing failed."""

    caption: str
    narrow: str | None = None
    wide: str | None = None


def pictures(result: ResultData) -> dict[str, Picture]:
    """Each plot that applies to the result, by name."""
    own: dict[str, Any] = {
        "comparison": comparison,
        "months": months,
        "flows": flows,
        "dispatch": _worst_week,
    }
    names = [name for name in _CAPTIONS if name != "sweep"]
    found = dict(
        drawn({name: partial(own.get(name) or getattr(plots, name), result) for name in names})
    )
    if (week := found.get("dispatch")) and week.narrow:
        found["dispatch"] = week._replace(caption=f"{hours_drawn(result)} {week.caption}")
    return found


def _worst_week(result: ResultData) -> Figure:
    if (event := worst_event_shown(result)) is None:
        return plots.dispatch(result)
    hours = max(_WEEK_H, event["hours"] + 48)
    start = min(event["first_hour"] - (hours - event["hours"]) // 2, len(hours_of(result)) - hours)
    return plots.dispatch(result, max(start, 0), hours)


def sweep_plot(table: pd.DataFrame) -> Plot:
    """It builds the figure once, for both `sweep_picture` and the page."""
    return cache(partial(cast("Callable[..., Sheet]", plots.sweep), table))


def sweep_pictures(plot: Plot) -> dict[str, Picture]:
    return dict(drawn({"sweep": plot}))


def drawn(by_name: dict[str, Plot]) -> Iterator[tuple[str, Picture]]:
    for name, plot in by_name.items():
        try:
            with _own_style():
                picture = Picture((_CAPTIONS | _PATHWAY_CAPTIONS)[name], *_addresses(name, plot()))
        except InputError:
            continue
        except Exception as error:
            picture = Picture(_warn_not_drawn(name, error))
        yield name, picture


def sweep_picture(plot: Plot) -> bytes | None:
    """A sweep's plot as PNG, if there is one to draw."""
    buffer = io.BytesIO()
    try:
        with _own_style():
            plot().savefig(buffer, format="png", dpi=PICTURE_DPI)
    except InputError:
        return None
    except Exception as error:
        _warn_not_drawn("sweep", error)
        return None
    return buffer.getvalue()


def _addresses(name: str, figure: Sheet) -> list[str]:
    widths_in = [_NARROW_IN, _FULL_WIDTH_IN] if name in _FULL_WIDTH else [_NARROW_IN]
    return [_address(figure, width_in) for width_in in widths_in]


def _address(figure: Sheet, width_in: float) -> str:
    buffer = io.BytesIO()
    figure.fit(width_in)
    # Laid out here, the figure is drawn once. savefig would draw it a second time to do so.
    figure.set_layout_engine(None)
    ConstrainedLayoutEngine().execute(figure)
    figure.savefig(buffer, format="svg", dpi=200, metadata={"Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(buffer.getvalue()).decode()


@contextmanager
def _own_style() -> Iterator[None]:
    with _LOCK, matplotlib.style.context(_STYLE), warnings.catch_warnings():
        # A browser has fonts for scripts that Matplotlib's lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def _warn_not_drawn(name: str, error: Exception) -> str:
    message = f"The {name} plot could not be drawn ({error!r}). The results are not affected."
    warnings.warn(message, RuntimeWarning, stacklevel=2)
    return message
