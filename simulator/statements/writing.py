"""The public calls: the statement of one contract or person, and those of all in force."""

import os
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from datetime import date
from pathlib import Path

import pandas as pd

from ...contracts.faults import Fault, Findings, InputError
from ...tables.location import Store
from ...tables.whole_files import UnwritableError, made_folder, written_whole
from ..arguments import Day, as_day
from ..charts.model import Language
from ..history import History, open_history
from ..history.as_of import refuse_after_run, refuse_far_day
from .families import family_blocks
from .file_names import FileNames
from .letters import Letter, Sender
from .mailing import Mailing
from .rendering import FORMATS, Render, UnprintableError, renderer
from .sentences import LANGUAGES, Wording, wording

_BATCH = 512  # contracts replayed at once; more are hardly quicker and take more memory
_MOST_FAILURES_IN_A_ROW = 100  # so many mean a full disk or a lost folder, not locked files


def statement(
    store: Store,
    contract: str | None = None,
    as_of: Day | None = None,
    out: Path | str | None = None,
    *,
    person: str | None = None,
    dated: Day | None = None,
    lang: Language = "de",
    known_at: Day | None = None,
    insurer: str | None = None,
    template: Path | str | None = None,
) -> Letter:
    """The figures and sentences of a contract, or of all those of a `person`.

    They are also written to `out`: .pdf, .html or .json. `dated` is the letter's own date.
    """
    if (contract is None) == (person is None):
        raise InputError(Fault("A statement is for a contract or a person", "Give one of the two"))
    say, days = _wording(lang), _days(as_of, dated)
    render = None if out is None else _renderer(Path(out).suffix[1:].lower(), template, out)
    with open_history(store, known_at) as history:
        mailing = _mailing(history, *days, say, insurer)
        made = (
            mailing.of_contract(str(contract)) if person is None else mailing.of_person(str(person))
        )
    if out is not None and render:
        _write(made, render, Path(out), sync=True)
    return {**made, "warnings": [str(warning) for warning in mailing.warnings]}


def letter_in(
    history: History, contract: str, as_of: date, lang: Language, dated: date | None = None
) -> Letter:
    """`statement` on a history that is open."""
    return _mailing(history, as_of, dated, _wording(lang), None).of_contract(contract)


def all_statements(
    store: Store,
    as_of: Day,
    out: Path | str,
    *,
    format: str = "pdf",
    dated: Day | None = None,
    lang: Language = "de",
    known_at: Day | None = None,
    insurer: str | None = None,
    template: Path | str | None = None,
    workers: int | None = None,
    progress: Callable[[int, int | None], None] | None = None,
    warn: Callable[[str], None] = warnings.warn,
    by_policyholder: bool = False,
) -> int:
    """Write a file for each person, and each other contract in force, into the folder `out`.

    `by_policyholder` joins all contracts with the same policyholder and address in one letter.
    Returns how many. A letter that cannot be set or written does not stop the others.
    """
    say, render, folder = _wording(lang), _renderer(format, template, out), Path(out)
    days, findings, written, failed = _days(as_of, dated), Findings(), 0, 0
    with open_history(store, known_at) as history, made_folder(folder):
        mailing = _mailing(history, *days, say, insurer)
        blocks = family_blocks(history, _BATCH) if by_policyholder else history.blocks(_BATCH)
        letters = _letters(mailing, blocks, progress)
        jobs = ((made, folder / f"{stem}.{format}") for made, stem in letters)
        for job in _finished(jobs, render, workers or os.cpu_count() or 1):
            try:
                job.result()
                written, failed = written + 1, 0
            except (UnprintableError, UnwritableError) as error:
                findings.absorb(error)
                failed += isinstance(error, UnwritableError)
            if failed >= _MOST_FAILURES_IN_A_ROW:
                findings.faults.insert(
                    0, Fault("The folder takes no more, so the rest is left out")
                )
                break
    for warning in mailing.warnings:
        warn(str(warning))
    if findings.faults:
        count = "1 statement was" if written == 1 else f"{written:,} statements were"
        findings.faults.insert(0, Fault(f"{count} written, but not these"))
    findings.raise_faults()
    return written


def _days(as_of: Day | None, dated: Day | None) -> tuple[date, date | None]:
    if as_of is None:
        raise InputError(Fault("The day is missing", "Give one such as 2026-12-31", field="as_of"))
    return as_day(as_of, "as_of"), None if dated is None else as_day(dated, "dated")


def _mailing(
    history: History, as_of: date, dated: date | None, say: Wording, insurer: str | None
) -> Mailing:
    refuse_after_run(history, as_of)
    refuse_far_day(history, as_of)
    info = history.info
    sender = Sender(info.insurer if insurer is None else insurer, info.insurer_address)
    return Mailing(history, as_of, dated or as_of, say, sender)


def _letters(
    mailing: Mailing,
    blocks: Iterator[pd.DataFrame],
    progress: Callable[[int, int | None], None] | None,
) -> Iterator[tuple[Letter, str]]:
    """Each letter with its file's name. Progress counts all contracts, in force or not."""
    history = mailing.history
    names, done = FileNames(history), 0
    for block in blocks:
        size = left = int((block["family"] >= 0).sum()) if "family" in block else len(block)
        for made, number, is_shared in mailing.of_all(block):
            first = made["insured"][0]
            yield made, names.stem(first["person"] or first["contracts"][0], number, is_shared)
            left -= len(made["contracts"])
            if progress:
                progress(done + size - left, history.size)
        done += size
        if progress:
            progress(done, history.size)


def _finished(
    jobs: Iterator[tuple[Letter, Path]], render: Render, workers: int
) -> Iterator[Future[None]]:
    """Write in threads, since typst works outside Python's lock. A short queue saves memory."""
    waiting: list[Future[None]] = []
    with ThreadPoolExecutor(workers) as pool:
        for made, file in jobs:
            waiting.append(pool.submit(_write, made, render, file, sync=False))
            if len(waiting) > 16 * workers:
                yield waiting.pop(0)
        yield from waiting


def _write(made: Letter, render: Render, file: Path, sync: bool) -> None:
    content = render(made)
    if file.is_dir():
        raise UnwritableError(file, IsADirectoryError("a folder has this name"))
    with written_whole(file, sync=sync) as opened:
        opened.write(content)


def _wording(lang: Language) -> Wording:
    if lang not in LANGUAGES:
        remedy = f"Use {' or '.join(LANGUAGES)}"
        raise InputError(Fault("There is no such language", remedy, field="lang", value=lang))
    return wording(lang)


def _renderer(format: str, template: Path | str | None, out: Path | str) -> Render:
    if format not in FORMATS:
        remedy = "Name a .pdf, .html or .json file"
        raise InputError(Fault("A statement cannot be written in this format", remedy, str(out)))
    return renderer(format, None if template is None else Path(template))
