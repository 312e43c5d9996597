"""Small histories to write letters from, and the text of what is written."""

import html
import re
from datetime import date

import pandas as pd
from pypdf import PdfReader

from support.scenario_files import write
from zillmer.simulator import run, statement

LECTURE = """
line = "life"
mortality = "DAV1994T"
interest = 0.0275
whole_lives = 100000
"""
ENDOWMENTS = f"""
[tariffs.NET]
{LECTURE}product = "endowment"
deduction = {{ of_reserve = 0.05 }}

[tariffs.KLV]
{LECTURE}product = "endowment"
alpha = 0.04
beta = 0.02
gamma = 0.002
unit_cost = 20
"""
_USUAL = {"start": "2005-01-01", "entry_age": 30, "sex": "m", "term": 30, "sum_insured": 10_000}


def history_of(folder, tariffs, contracts, *events, **options):
    """Contracts are dicts on top of the lecture script's; events (contract, date, kind, keys)."""
    portfolio = pd.DataFrame([{**_USUAL, "tariff": "KLV", **contract} for contract in contracts])
    text = tariffs
    for contract, day, kind, *keys in events:
        lines = [f"{key} = {value!r}" for key, value in dict(*keys).items()]
        text += "\n".join(
            [
                "\n[[events]]",
                f"contract = {contract!r}",
                f"date = {day}",
                f"kind = {kind!r}",
                *lines,
            ]
        )
    store = folder / "history.db"
    run(write(folder, text), db=str(store), portfolio=portfolio, **options)
    return store


def letter(store, contract, day, **options):
    return statement(store, contract, date.fromisoformat(day), **options)


def text_of(file):
    """What a reader sees in a PDF or a page, with single spaces."""
    if file.suffix == ".pdf":
        text = " ".join(page.extract_text() for page in PdfReader(file).pages)
    else:
        body = file.read_text(encoding="utf-8").partition("<body>")[2]
        text = html.unescape(re.sub(r"<[^>]*>", " ", body))
    return " ".join(text.replace("\N{ZERO WIDTH SPACE}", "").split())


def prose(made):
    """All sentences and cells of a letter."""
    blocks = [block for section in made["sections"] for block in section["blocks"]]
    cells = [cell for block in blocks for row in block.get("rows", ()) for cell in row]
    texts = [block.get("text", "") for block in blocks]
    titles = [made["title"], *(section["title"] for section in made["sections"])]
    facts = [f"{fact['label']} {fact['value']}" for fact in made["facts"]]
    words = [made["salutation"], *made["opening"], *texts, *cells, *titles, *facts]
    return " ".join(" ".join(words).split())


def guaranteed(made):
    return {name: it and it["guaranteed"] for name, it in made["figures"]["benefits"].items()}
