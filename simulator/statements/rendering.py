"""Turn a letter into the bytes of a PDF, a page or a JSON file."""

import json
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, cast

from ...contracts.faults import Fault, InputError
from .letters import Letter
from .sentences import TEMPLATES

Render: TypeAlias = Callable[[Letter], bytes]

FORMATS = ("pdf", "html", "json")
_TEMPLATE_SUFFIXES = {"pdf": (".typ",), "html": (".html", ".htm", ".j2", ".jinja")}


def renderer(format: str, template: Path | None = None) -> Render:
    """The function that renders a letter. Several threads may call it at once."""
    if template is not None:
        _check_template(format, template)
    if format == "pdf":
        return _pdf_renderer(template or TEMPLATES / "statement.typ")
    if format == "html":
        return _html_renderer(template or TEMPLATES / "statement.html")
    return lambda letter: (as_json(letter, indent=2) + "\n").encode()


def as_json(letter: Letter, indent: int | None = None) -> str:
    return json.dumps(letter, ensure_ascii=False, indent=indent, default=str, allow_nan=False)


def _check_template(format: str, template: Path) -> None:
    if format not in _TEMPLATE_SUFFIXES:
        raise InputError(Fault("JSON takes no template", "Leave it out", str(template)))
    if template.suffix.lower() not in _TEMPLATE_SUFFIXES[format]:
        remedy = "Give a typst file (.typ) for PDF, or a Jinja file (.html) for HTML"
        raise InputError(Fault(f"This is no template for {format.upper()}", remedy, str(template)))
    if not template.is_file():
        raise InputError(Fault("There is no such file", "Check the path", str(template)))


def _pdf_renderer(template: Path) -> Render:
    import typst

    # The machine's fonts serve only for letters of a name that the built-in font lacks.
    fonts = typst.Fonts(font_paths=[] if template.parent == TEMPLATES else [template.parent])
    own = threading.local()

    def render(letter: Letter) -> bytes:
        try:
            if not hasattr(own, "compiler"):
                own.compiler = typst.Compiler(template, font_paths=fonts)
            # PDF/A is fit for an archive, and refuses a character that it cannot show.
            pdf = own.compiler.compile(
                format="pdf", sys_inputs={"letter": as_json(letter)}, pdf_standards="a-2b"
            )
        except typst.TypstError as error:
            raise _failure(letter, template, error.message) from None
        return cast(bytes, pdf)

    return render


def _html_renderer(template: Path) -> Render:
    import jinja2

    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(template.parent, encoding="utf-8-sig"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )

    def render(letter: Letter) -> bytes:
        try:
            return pages.get_template(template.name).render(letter=letter).encode()
        except (jinja2.TemplateError, ValueError, TypeError, ArithmeticError) as error:
            raise _failure(letter, template, str(error), getattr(error, "lineno", None)) from None

    return render


class UnprintableError(InputError):
    """One contract's letter cannot be set; those of others can."""


def _failure(letter: Letter, template: Path, problem: str, row: int | None = None) -> InputError:
    whose: dict[str, Any] = {"field": "contract", "value": letter["contracts"][0]["contract"]}
    if letter["person"] and not letter["contract"]:
        whose = {"field": "person", "value": letter["person"]}
    if "could not be displayed" in problem:
        remedy = "Install a font that has these characters, or write the letter as HTML"
        problem = f"No font can show this letter ({problem})"
        return UnprintableError(Fault(problem, remedy, **whose))
    if "address does not fit" in problem:
        remedy = "Shorten the name or the address"
        problem = "The address does not fit into the window of an envelope"
        return UnprintableError(Fault(problem, remedy, **whose))
    remedy = "Mend it; a statement written as JSON shows all that it is given"
    return InputError(Fault(f"The template fails: {problem}", remedy, str(template), row))
