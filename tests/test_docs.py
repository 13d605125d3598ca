"""The code in the README, the docs and the docstrings runs."""

import doctest
import importlib
import re
import shlex
from pathlib import Path

import pytest
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, languages):
    return re.findall(
        rf"^```({languages})\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python|sh")], ids=lambda page: page.name
)
def test_the_examples_run(page, command):
    """rig.json is the plant that docs/plants.md shows. A block headed by a file's name is that file."""
    Path("rig.json").write_text(blocks(ROOT / "docs" / "plants.md", "json")[0][1])
    names = {"__name__": "example"}
    for language, code in blocks(page, "python|sh"):
        if language == "sh":
            for program, *arguments in (shlex.split(line, comments=True) for line in code.splitlines()):
                if program == "sofverify":
                    done = command(*arguments)
                    assert done.status == ("Recheck it with" in done.out), done.err
        elif named := re.match(r"# (\w+\.py)\n", code):
            Path(named[1]).write_text(code, encoding="utf-8")
        else:
            exec(code, names)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / (target or page.name)
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]


@pytest.mark.parametrize("module", ["plant.model", "oracle.decision", "theory.forms"])
def test_docstring_examples(module):
    result = doctest.testmod(importlib.import_module(f"sofverify.{module}"))
    assert result.attempted and not result.failed
