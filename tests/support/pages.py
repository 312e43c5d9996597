"""Read figures back out of an HTML page, as a person would see them."""

import re
import shutil
from html import unescape
from pathlib import Path
from xml.etree import ElementTree

import pytest

EXAMPLES = Path(__file__).parents[2] / "scenarios" / "examples"
AWKWARD = ['<b>Ä & "O"</b>', '#read("x")', "=1+1"]
SVG = "{http://www.w3.org/2000/svg}"
QUIET = """--disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync"""


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if path is None:
        pytest.skip("there is no chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET.split())


def figure(text):
    return 0.0 if text == "–" else float(text.replace(",", "").replace("−", "-"))


def hover_values(svg):
    """{x: {series: value}}; a line that gives no value, such as an event's, has None."""
    columns = {}
    for title in ElementTree.fromstring(svg).iter(f"{SVG}title"):
        head, *lines = title.text.split("\n")
        pairs = (line.rsplit(": ", 1) if ": " in line else (line, None) for line in lines)
        columns[head.split(" · ")[0]] = dict(pairs)
    return columns


def _texts(tag, html):
    return [unescape(text) for text in re.findall(rf"<{tag}(?: [^>]*)?>(.*?)</{tag}>", html, re.S)]


def headlines(html):
    found = re.findall(r"<dt>(.*?)</dt><dd><strong>(.*?)</strong>", html, re.S)
    return {unescape(label): unescape(value) for label, value in found}


def comparison(html):
    """A preview's or a receipt's table, as {label: (before, after)}."""
    cell = r"<td>([^<]*)(?:<small>[^<]*</small>)?</td>"
    rows = re.findall(rf'<td class="t">([^<]*)</td>{cell}{cell}', html)
    return {unescape(label): (before, after) for label, before, after in rows}


class Page:
    def __init__(self, file):
        self.html = Path(file).read_text(encoding="utf-8")
        self.sections, self.warnings = _texts("h2", self.html), _texts("li", self.html)
        self.headlines = headlines(self.html)
        blocks = re.findall(r"<figure.*?</figure>", self.html, re.S)
        self.blocks = {_texts("h3", block)[0]: block for block in blocks}

    def rows(self, title):
        return [_texts("td", row) for row in self._block(title).split("<tr")[2:]]

    def column(self, title, header):
        """{a row's label: its figure}."""
        place = _texts("th", self._block(title)).index(header)
        return {row[0]: figure(row[place]) for row in self.rows(title)}

    def chart(self, title):
        return hover_values(re.search(r"<svg.*</svg>", self._block(title), re.S)[0])

    def _block(self, title):
        (block,) = [html for name, html in self.blocks.items() if name.startswith(title)]
        return block
