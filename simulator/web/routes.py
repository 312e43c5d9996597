"""The addresses, and what is answered where something is wrong."""

import logging
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from ...contracts.faults import Fault, InputError
from ...tables.database import BusyError
from ...tables.location import Store
from ..history import open_history
from ..history.as_of import LAST_DAY
from ..statements.rendering import Render, renderer
from ..statements.writing import letter_in
from . import contract, event_form, offers, overview, previews
from .access import is_from_elsewhere
from .desk import Desk
from .page_request import Visit, asset
from .receipt import receipt

_LONGEST_BODY = 65_536
_READ_ONLY = Fault(
    "This server only reads the history", "Start `zillmer serve` with --allow-booking to book"
)


def application(store: Store, desk: Desk | None = None) -> Starlette:
    """Each request opens the history anew, and so sees what was booked meanwhile."""

    def route(path: str, answer: Callable[[Visit], Response]) -> Route:
        return Route(path, lambda request: _answered(Visit(request, store, desk), answer))

    def posted(name: previews.Route) -> Route:
        async def endpoint(request: Request) -> Response:
            body = b""
            async for chunk in request.stream():
                if len(body := body + chunk) > _LONGEST_BODY:
                    return Response(status_code=413)
            if is_from_elsewhere(request):
                fault = Fault("Another site has sent this", "Nothing was booked")
                return Visit(request, store, desk).problem([fault], 403)
            visit = Visit(request, store, desk, body)
            answer = partial(previews.carry_out, route=name)
            return await run_in_threadpool(_answered, visit, answer)

        return Route(f"/{name}/{{id:path}}", endpoint, methods=["POST"])

    def refused(request: Request, error: Exception) -> Response:
        visit, status = Visit(request, store, desk), getattr(error, "status_code", 404)
        fault = Fault("There is no such page", "Search for a contract, or go to the start page")
        if visit.is_posted and desk is None:
            fault, status = _READ_ONLY, 405
        response = visit.problem([fault], status)
        if status == 405:
            response.headers.update(getattr(error, "headers", None) or {"allow": "GET, HEAD"})
        return response

    routes = [
        route("/", overview.start_page),
        route("/search", overview.search_page),
        route("/report", overview.report),
        route("/contracts/{id:path}", contract.contract_page),
        route("/preview/{id:path}", previews.preview),
        route("/bookings/{number:int}", receipt),
        route("/letters/{id:path}", _letter),
        route("/events/{id:path}", _event_file),
        route("/zillmer.css", lambda _: Response(asset("css"), media_type="text/css")),
        route("/zillmer.js", lambda _: Response(asset("js"), media_type="text/javascript")),
        *([posted("book"), posted("revoke")] if desk else []),
    ]
    return Starlette(routes=routes, exception_handlers={404: refused, 405: refused})


def warm_up(store: Store) -> None:
    """Load the engine while the browser opens, by drawing the first contract's page."""
    with suppress(InputError), open_history(store) as history:
        for first in next(history.blocks(1), {"id": ()})["id"]:
            scope = {"type": "http", "method": "GET", "headers": [], "query_string": b""}
            request = Request(scope | {"path_params": {"id": first}})
            _answered(Visit(request, store), contract.contract_page)


def _answered(visit: Visit, answer: Callable[[Visit], Response]) -> Response:
    try:
        return answer(visit)
    except BusyError as error:
        typed = {name: text for name, text in visit.asked.items() if name != "lang"}
        entries = [
            (event_form.field_label(name, typed.get("kind", ""), visit.say), text)
            for name, text in event_form.typed_texts(visit).items()
        ]
        return visit.page("busy.html", 503, faults=error.faults, typed=typed, entries=entries)
    except InputError as error:
        is_unknown = any(fault.field == "contract" for fault in error.faults)
        return visit.problem(error.faults, 404 if is_unknown else 400)
    except Exception as error:
        logging.getLogger("zillmer").error("A page failed: %r", error)
        problem = "Zillmer has failed to make this page. The history is unchanged"
        return visit.problem([Fault(problem, "`zillmer verify` checks whether it is sound")], 500)


def _letter(visit: Visit) -> Response:
    with visit.agreed_history(visit.day("known_at")) as history:
        day = contract.chosen_day(visit, history, history.contracts([visit.contract]))
        day = min(day, LAST_DAY)
        letter = letter_in(history, visit.contract, day, visit.say.language, visit.day("dated"))
    name = visit.say("Letter {name} {day}.pdf", name=visit.contract, day=day)
    return _download(_pdf()(letter), "application/pdf", name)


@cache
def _pdf() -> Render:
    return renderer("pdf")


def _event_file(visit: Visit) -> Response:
    name = visit.say("Event {name}.csv", name=visit.contract)
    return _download(offers.event_file(visit).encode("utf-8-sig"), "text/csv", name)


def _download(content: bytes, media_type: str, name: str) -> Response:
    safe = re.sub(r"[^\w.-]", "_", name)
    plain = safe.encode("ascii", "replace").decode().replace("?", "_")
    disposition = f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(safe)}"
    return Response(content, media_type=media_type, headers={"Content-Disposition": disposition})
