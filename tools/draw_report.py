"""Redraw docs/images/report.png: the top of the tutorial's report.

It needs Playwright, and Chromium on the PATH.
"""

import re
import shutil
import tempfile
import tomllib
from pathlib import Path

from playwright.sync_api import sync_playwright

import smart_invest as si

DOCS = Path(__file__).parents[1] / "docs"


def main() -> None:
    [town] = re.findall(r"```toml\n(.*?)```", (DOCS / "tutorial.md").read_text("utf-8"), re.DOTALL)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        si.compare(tomllib.loads(town)).save(folder)
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1000, "height": 900})
        page.goto((Path(folder) / "report.html").as_uri())
        page.screenshot(path=DOCS / "images" / "report.png")


if __name__ == "__main__":
    main()
