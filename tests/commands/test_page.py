import dataclasses
import html
import json
import os
import re
import shutil
import subprocess

import pandas as pd
import pytest
from support import FIRST

from sofverify.report import to_latex
from sofverify.report.export import to_csv

NAME = "=1+1 <script>document.title='ran'</script> $x_1$ & {{ 7*7 }}"
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
PROBE = """<script>onload = () => document.body.textContent = JSON.stringify({
  title: document.title,
  headings: [...document.querySelectorAll("h1, h2")].map(each => each.textContent),
  figures: [...document.images].filter(each => each.naturalWidth > 100).map(each => each.parentNode.id),
  formulas: [...document.querySelectorAll("svg")].filter(each => each.getBBox().width > 5).length,
  overflow: document.documentElement.scrollWidth - innerWidth,
})</script>"""


@pytest.fixture(scope="module")
def page(first_audit):
    return dataclasses.replace(first_audit, plant=FIRST.replace(name=NAME)).to_html()


def test_the_page_fetches_and_runs_nothing(page):
    links = re.findall(r'(?:src|href)="([^"]*)"', page)
    assert links and all(link.startswith("data:") for link in links)
    assert "<script" not in page and "url(" not in page


@pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")
def test_the_page_in_a_browser(page, tmp_path):
    (tmp_path / "report.html").write_text(page.replace("</head>", PROBE + "</head>"), encoding="utf-8")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --window-size=600,900 --dump-dom"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    places = [f"--user-data-dir={tmp_path / 'profile'}", (tmp_path / "report.html").as_uri()]
    done = subprocess.run([CHROMIUM, *flags.split(), *places], capture_output=True, timeout=120, check=True)
    seen = json.loads(html.unescape(re.search("<body>(.*)</body>", done.stdout.decode(), re.DOTALL)[1]))
    assert seen["title"].startswith(NAME) and seen["headings"][0] == NAME
    assert seen["headings"][1].startswith("Yes: a static output feedback gain")
    assert seen["figures"] == ["poles", "gain_map", "discount", "radius", "gradient_error", "looseness"]
    assert seen["formulas"] > 48 and seen["overflow"] <= 0


def test_results_display_in_a_notebook(first_audit):
    assert first_audit._repr_html_().startswith('<iframe srcdoc="&lt;!DOCTYPE html')
    assert "<td>1.779e+144</td>" in first_audit.constants._repr_html_()


def test_text_stays_text_in_tables():
    table = pd.DataFrame({"plant_name": ["=1+1", "50% & γ_1"], "value": [-1.5, float("nan")]})
    assert to_csv(table) == "plant_name,value\n'=1+1,-1.5\n50% & γ_1,\n"
    assert r"50\% \& $\gamma$\_1 & -- \\" in to_latex(table) and r"plant\_name" in to_latex(table)
