"""The manual's examples run, page by page, in a copy of the example folder.

A block whose fence names a file is saved under that name. A scenario is checked, unless the word
`update` follows: it then holds only news for a history. `console` blocks hold commands.
"""

import re
import shlex
import shutil
import tomllib
from collections import Counter
from pathlib import Path

import pytest

from support.command import zillmer
from zillmer.scenarios.examples import copy_examples
from zillmer.simulator import reference

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCED = re.compile(
    r"^```(python|toml|csv|console) ?(\S*) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL
)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def text_of(page):
    return page.read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    return copy_examples(tmp_path_factory.mktemp("examples")).parent


def succeeds(*arguments):
    outcome = zillmer(*arguments)
    assert outcome.code == 0, f"{arguments}: {outcome.err}"


@pytest.mark.parametrize("page", [p for p in PAGES if FENCED.search(text_of(p))], ids=name_of)
def test_examples(page, examples, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(examples, tmp_path / "examples"))
    names = {}
    for language, file, use, code in FENCED.findall(text_of(page)):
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
            if language == "toml" and use != "update":
                succeeds("check", saved)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r'(?:\]\(|src=")(?!http)([^)#"]*)#?([^)"]*)', text_of(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in headings]
            assert anchor in slugs, f"{path}#{anchor}"


def test_the_index_lists_every_page():
    index = ROOT / "docs" / "index.md"
    listed = {
        index.parent / path for path in re.findall(r"^- \[.*?\]\((.*?)\)", text_of(index), re.M)
    }
    assert listed | {index} == set(PAGES[1:])


def test_no_example_meets_the_history_of_another_page():
    """A reader runs them all in one folder."""
    runs = [re.findall(r"^\$ zillmer run .*--out (\S+)", text_of(page), re.M) for page in PAGES]
    folders = Counter(folder for own in runs for folder in own)
    assert folders and [folder for folder, count in folders.items() if count > 1] == []


def test_pages_that_the_source_names_exist():
    folders = [marker.parent for marker in ROOT.glob("*/py.typed")] + [ROOT / "benchmarks"]
    files = [it for top in folders for it in top.rglob("*") if it.suffix in (".py", ".toml", ".md")]
    named = {path for file in files for path in re.findall(r"docs/[\w/-]+\.md", text_of(file))}
    assert named and {path for path in named if not (ROOT / path).exists()} == set()


def test_the_reference_is_not_stale():
    written = {page.name: text_of(page) for page in (ROOT / "docs" / "reference").glob("*.md")}
    stale = {name for name, _ in written.items() ^ reference.pages().items()}
    assert not stale, "Run python -m zillmer.simulator.reference docs/reference"
