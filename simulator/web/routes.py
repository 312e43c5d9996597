"""The addresses, and what is answered where something is wrong."""

import logging
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from ...contracts.faults import Fault, InputError
from ...tables.location import Store
from ..history import open_history
from ..statements.rendering import Render, renderer
from ..statements.writing import statement
from . import change_form, contract, overview
from .page_request import Visit, asset


def application(store: Store) -> Starlette:
    """Each request opens the history anew, and so sees what was booked meanwhile."""

    def route(path: str, answer: Callable[[Visit], Response]) -> Route:
        return Route(path, lambda request: _answered(Visit(request, store), answer))

    def refused(request: Request, error: Exception) -> Response:
        fault = Fault("There is no such page", "Search for a contract, or go to the start page")
        return _problem(Visit(request, store), [fault], getattr(error, "status_code", 404))

    routes = [
        route("/", overview.start_page),
        route("/search", overview.search_page),
        route("/report", overview.report),
        route("/contracts/{id:path}", contract.contract_page),
        route("/letters/{id:path}", _letter),
        route("/events/{id:path}", _event_file),
        route("/zillmer.css", lambda _: Response(asset("css"), media_type="text/css")),
        route("/zillmer.js", lambda _: Response(asset("js"), media_type="text/javascript")),
    ]
    return Starlette(routes=routes, exception_handlers={404: refused, 405: refused})


def warm_up(store: Store) -> None:
    """Load the engine while the browser opens, by drawing the first contract's page."""
    with suppress(InputError), open_history(store) as history:
        for first in next(history.blocks(1), {"id": ()})["id"]:
            scope = {"type": "http", "headers": [], "query_string": b""}
            request = Request(scope | {"path_params": {"id": first}})
            _answered(Visit(request, store), contract.contract_page)


def _answered(visit: Visit, answer: Callable[[Visit], Response]) -> Response:
    try:
        return answer(visit)
    except InputError as error:
        is_unknown = any(fault.field == "contract" for fault in error.faults)
        return _problem(visit, error.faults, 404 if is_unknown else 400)
    except Exception as error:
        logging.getLogger("zillmer").error("A page failed: %r", error)
        problem = "Zillmer has failed to make this page. The history is unchanged"
        return _problem(visit, [Fault(problem, "`zillmer verify` checks whether it is sound")], 500)


def _problem(visit: Visit, faults: Iterable[Fault], status: int) -> Response:
    return visit.page(
        "problem.html",
        status,
        faults=[replace(fault, field="") for fault in faults],
        is_unknown=status == 404,
    )


def _letter(visit: Visit) -> Response:
    known_at = visit.day("known_at")
    with open_history(visit.store, known_at) as history:
        day = contract.chosen_day(visit, history, history.contracts([visit.contract]))
    letter = statement(visit.store, visit.contract, day, lang=visit.say.language, known_at=known_at)
    name = visit.say("Letter {name} {day}.pdf", name=visit.contract, day=day)
    return _download(_pdf()(letter), "application/pdf", name)


@cache
def _pdf() -> Render:
    return renderer("pdf")


def _event_file(visit: Visit) -> Response:
    name = visit.say("Event {name}.csv", name=visit.contract)
    return _download(change_form.event_file(visit).encode("utf-8-sig"), "text/csv", name)


def _download(content: bytes, media_type: str, name: str) -> Response:
    safe = re.sub(r"[^\w.-]", "_", name)
    plain = safe.encode("ascii", "replace").decode().replace("?", "_")
    disposition = f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(safe)}"
    return Response(content, media_type=media_type, headers={"Content-Disposition": disposition})
