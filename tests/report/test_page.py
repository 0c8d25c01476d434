"""report.html, and a result in a notebook."""

import base64
import re
import subprocess
import sys
import tomllib
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import matplotlib
import pytest

import smart_invest as si
from report.conftest import ODD_NAMES
from smart_invest import _report
from smart_invest._result.words import rounded
from systems import gas_only


class Page(HTMLParser):
    """`text` is what a reader sees, and `pictures` has the text within each plot, by its name."""

    def __init__(self, html):
        super().__init__()
        self.html, self.text, self.tags, self.addresses, self.svg = html, "", [], [], {}
        self.feed(html)
        self.pictures = {
            name: " ".join(ElementTree.fromstring(svg).itertext()) for name, svg in self.svg.items()
        }

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        self.tags.append(tag)
        self.addresses += [
            attributes[key] for key in ("src", "srcset", "href") if key in attributes
        ]
        if tag == "figure":
            self._figure = attributes["id"]
        if tag == "img":
            self.svg[self._figure] = base64.b64decode(attributes["src"].partition(",")[2]).decode()

    def handle_data(self, data):
        if self.tags[-1:] not in (["style"], ["script"]):
            self.text += data


def saved(result, folder):
    result.save(folder)
    return Page((folder / "report.html").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("compared")


@pytest.fixture(scope="module")
def page(compared, folder):
    return saved(compared, folder)


def test_the_answer_comes_first_and_the_scenario_last(page, compared):
    landmarks = [
        "The cheapest mix found within the limits",
        f"${rounded(compared.lower_bound_usd)}, a lower bound",
        f"${rounded(compared.total_cost_usd)}",
        f"which costs ${rounded(compared.baseline['total_cost_usd'])}",
        "Loss-of-load expectation (LOLE)",
        f"Build {compared.capacity['wind']:,.0f} MW",
        "Contents",
        "Hour by hour",
        "CVaR",
        "Output adds up to the load",
        rounded(compared.technologies["wind"]["revenue_usd"]),
        f"${rounded(compared.unseen['total_cost_usd'])} on 1 that it did not see",
        "90,000 $/MW",
        rounded(compared.members[1]["total_cost_usd"]),
        "smart-invest compare scenario.toml",
    ]
    rest = page.text
    for landmark in landmarks:
        assert landmark in rest
        rest = rest.partition(landmark)[2]
    assert next(iter(page.pictures)) == "comparison"
    assert page.html.index('id="comparison"') < page.html.index("a lower bound")


def test_the_contents_lead_to_their_sections(page):
    anchors = [address[1:] for address in page.addresses if address.startswith("#")]
    assert len(anchors) == 8
    assert all(page.html.count(f'id="{anchor}"') == 1 for anchor in anchors)


def test_the_title_is_the_scenarios_name(tmp_path):
    page = saved(si.simulate(gas_only([1, 2]) | {"name": "Plan <B>"}), tmp_path)
    assert "<h1>Plan &lt;B&gt;</h1>" in page.html


@pytest.mark.parametrize(
    ("usd", "text"),
    [(36_328_912_345.6, "36.33 billion"), (999_996_000, "1.000 billion"), (-123_456, "-123,500")],
)
def test_money_is_rounded(usd, text):
    assert rounded(usd) == text


def test_the_mix_shows_what_is_kept_built_and_retired():
    old = {"existing": 100, "capacity": 60, "retire": True}
    scenario = gas_only([50.0, 70.0], **old)
    scenario["tech"]["store"] = {"kind": "storage", "existing": 20, "capacity": 40, "duration_h": 4}
    scenario["tech"]["store"]["rating"] = "grid"
    [axes] = si.plots.mix(si.simulate(scenario)).axes
    widths = [[bar.get_width() for bar in bars] for bars in axes.containers]
    assert widths == [[60, pytest.approx(5)], [0, pytest.approx(5)], [40, 0]]
    assert [text.get_text() for text in axes.texts] == ["60 MW left", "10 MW, 40 MWh"]


def test_a_sweep_has_a_page(tmp_path):
    vary = {"tech.gas.cost_usd_per_mwh": [10, 1e6]}
    si.sweep(gas_only([1e3, 2e3], capacity=1e4), vary, simulate=True, out=tmp_path)
    page = Page((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert "A sweep of 2 points" in page.text
    assert "30,000" in page.text
    assert "Levelised cost" in page.pictures["sweep"]


def test_the_page_needs_nothing_else(page):
    """test_browser.py shows that its scripts fetch nothing either."""
    assert not {"link", "iframe", "object"} & set(page.tags)
    assert all(each.startswith(("data:image/svg+xml;base64,", "#")) for each in page.addresses)
    markup = re.sub(r"<script>.*?</script>", "", page.html, flags=re.DOTALL)
    for source in (markup, *page.svg.values()):
        assert not re.search(r'url\((?!#)|@import|href="(?!#|data:)', source)
    assert len(markup) < 1_000_000


def test_the_scenario_on_the_page_is_the_one_that_was_saved(page, folder):
    shown = page.text.partition("with its defaults filled in")[2]
    assert tomllib.loads(shown) == tomllib.loads((folder / "scenario.toml").read_text())


def test_a_loaded_result_gives_the_same_plots_and_figures(page, folder, tmp_path):
    again = saved(si.load_result(folder), tmp_path)
    assert again.pictures == page.pictures
    assert again.text.partition("To run it")[0] == page.text.partition("To run it")[0]


@pytest.mark.filterwarnings("error")
def test_names_stay_text(oddly_named, tmp_path):
    page, notebook = saved(oddly_named, tmp_path), Page(oddly_named._repr_html_())
    assert (page.tags.count("script"), notebook.tags.count("script")) == (3, 0)
    assert "x" not in page.addresses + notebook.addresses
    for name in ODD_NAMES.values():
        for text in (page.text, notebook.text, page.pictures["dispatch"], page.pictures["costs"]):
            assert name in text


def test_nine_hours_of_gas_warn_of_shed_load_before_the_plots_that_apply(nine_hours, tmp_path):
    page = saved(nine_hours, tmp_path)
    assert list(page.pictures) == [
        "mix",
        "costs",
        "dispatch",
        "lost_load",
        "prices",
        "supply_stack",
    ]
    assert page.html.index("Load was shed: 50 MWh") < page.html.index("<figure")
    assert "ynthetic" not in page.text


def test_an_interrupted_search_is_not_called_the_cheapest(interrupted, tmp_path):
    page = saved(interrupted, tmp_path)
    assert not page.pictures  # they would hold up the exit after Ctrl-C
    assert "The best mix so far" in page.text
    assert "The search was interrupted" in page.text


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "scenario", [gas_only([0.0], cost_usd_per_mwh=0), {"series": {"load": {"values": [5, 6]}}}]
)
def test_next_to_nothing_can_be_drawn(scenario, tmp_path):
    assert {"dispatch", "costs", "prices"} <= set(saved(si.simulate(scenario), tmp_path).pictures)


def test_a_notebook_shows_warnings_and_no_page_of_its_own(nine_hours):
    missed = {"max_co2_t": {"limit": 1.0, "value": 2.0, "met": False}}
    shown = Page(replace(nine_hours, synthetic=["load"], limits=missed)._repr_html_())
    assert "The limit max_co2_t is missed" in shown.text
    assert "Generated, not measured: load" in shown.text
    assert not {"html", "body", "img"} & set(shown.tags)


def test_the_users_matplotlib_settings_neither_matter_nor_change(nine_hours, tmp_path):
    plain = saved(nine_hours, tmp_path)
    with matplotlib.rc_context({"text.color": "white", "font.size": 30}):
        before = dict(matplotlib.rcParams)
        assert saved(nine_hours, tmp_path).html == plain.html
        assert dict(matplotlib.rcParams) == before


def fail(result):
    raise ZeroDivisionError


def test_a_plot_that_fails_costs_only_itself(nine_hours, tmp_path, monkeypatch):
    monkeypatch.setattr(si.plots, "dispatch", fail)
    with pytest.warns(RuntimeWarning, match="dispatch plot could not be drawn"):
        page = saved(nine_hours, tmp_path)
    assert list(page.pictures) == ["mix", "costs", "lost_load", "prices", "supply_stack"]
    assert "dispatch plot could not be drawn" in page.text


def test_a_page_that_fails_loses_no_figures_and_leaves_no_old_page(
    nine_hours, tmp_path, monkeypatch
):
    nine_hours.save(tmp_path)
    monkeypatch.setattr(_report, "page_html", fail)
    with pytest.raises(ZeroDivisionError):
        nine_hours.save(tmp_path)
    assert si.load_result(tmp_path).to_dict() == nine_hours.to_dict()
    assert not (tmp_path / "report.html").exists()


def test_drawing_leaves_pyplot_alone(tmp_path):
    program = (
        f"import sys, smart_invest as si; si.simulate({gas_only([1, 2])}).save(sys.argv[1]);"
        "sys.exit('matplotlib.pyplot' in sys.modules or 'matplotlib.figure' not in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program, tmp_path], check=True)
