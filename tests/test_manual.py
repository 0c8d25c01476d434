"""The manual's commands and snippets run and print what it shows, and its links lead somewhere."""

import re
import shlex

import pytest

import smart_invest as si
from manual import PAGES, Output, blocks, prose, snippets
from smart_invest._cli import main

# These need files, so they are run by tests/data/reading/test_walkthrough.py and test_how_to.py.
RUNNABLE = [page for page in PAGES if page.name not in ("data.md", "tutorial.md", "how-to.md")]


def commands(block):
    """Those for a cluster are left to tests/api/sweep."""
    lines = block.splitlines()
    words = (shlex.split(line, comments=True) for line in lines if line.startswith("smart-invest "))
    return [each[1:] for each in words if "--scheduler" not in each]


def pages_with(content):
    found = [page for page in RUNNABLE if content(page)]
    assert found
    return pytest.mark.parametrize("page", found, ids=lambda page: page.name)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pages_with(lambda page: any(map(commands, blocks(page, "sh"))))
def test_commands(page, capsys):
    for block, output in snippets(page, "sh"):
        for arguments in commands(block):
            with pytest.raises(SystemExit) as exited:
                main(arguments)
            assert not exited.value.code, (arguments, capsys.readouterr().err)
        output.check(capsys.readouterr().out)


@pages_with(lambda page: blocks(page, "python"))
def test_python(page, capsys):
    names = {"__name__": page.stem}
    for code, output in snippets(page, "python"):
        exec(compile(code, page.name, "exec"), names)
        printed = capsys.readouterr().out
        assert output.lines or not printed, "The page should show what this prints."
        output.check(printed)
    assert names["si"] is si


@pytest.mark.parametrize(
    ("printed", "precision"),
    [
        ("Cost $1,250.6 a year\nDone", 0),
        ("Cost $1,270 a year\nDone", 0.01),
        ("Cost $-1,250 a year\nDone", 0.01),
        ("Price $1,250 a year\nDone", 0),
        ("Done\nCost $1,250 a year", 0),
    ],
)
def test_output_that_differs_is_noticed(printed, precision):
    output = Output(("Cost $1,250 a year", "Done"), precision)
    output.check("Title\n  Cost   $1,250.4 a year\nDone")
    with pytest.raises(AssertionError, match="is not in"):
        output.check(printed)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    readme, *others = PAGES
    assert all(f"docs/{page.name}" in prose(readme) for page in others)
