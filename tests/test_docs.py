"""The manual's examples run, page by page, in a copy of the example folder.

A block whose fence names a file is saved under that name. `console` blocks hold commands.
"""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

from support.command import zillmer
from zillmer.scenarios.examples import copy_examples

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCED = re.compile(r"^```(python|toml|csv|console) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def text_of(page):
    return page.read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    return copy_examples(tmp_path_factory.mktemp("examples")).parent


def succeeds(*arguments):
    outcome = zillmer(*arguments)
    assert outcome.code == 0, f"{arguments}: {outcome.err}"


@pytest.mark.parametrize(
    "page", [p for p in PAGES if FENCED.search(text_of(p))], ids=lambda p: p.name
)
def test_examples(page, examples, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(examples, tmp_path / "examples"))
    names = {}
    for language, file, code in FENCED.findall(text_of(page)):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "console":
            for command in re.findall(r"^\$ zillmer (.*)", code, re.MULTILINE):
                succeeds(*shlex.split(command))
        elif code.startswith("# fragment"):
            assert tomllib.loads(code)
        else:
            saved = Path(file or f"example.{language}")
            saved.write_text(code, encoding="utf-8")
            if language == "toml":
                succeeds("check", saved)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r'(?:\]\(|src=")(?!http)([^)#"]*)#?([^)"]*)', text_of(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in headings]
            assert anchor in slugs, f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in text_of(PAGES[0])] == []
