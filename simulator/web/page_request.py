"""One request: its language, its days, the links that keep them, and its page."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from functools import cache
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode

from jinja2 import Environment
from starlette.requests import Request
from starlette.responses import HTMLResponse

from ...contracts.faults import Fault
from ...tables.location import Store
from ..arguments import as_day
from ..charts.model import Language
from ..history import History, open_history
from ..history.booking.new_facts import booking_day
from ..history.overlays import Forecast
from ..reports.page import environment_with
from ..translation import Wording
from .desk import Desk

_LANGUAGE_COOKIE = "zillmer-language"
_KEPT_IN_LINKS = ("as_of", "known_at", "forecast")


class Visit:
    """`asked` has the fields of the address and of a posted `body`. Booking needs a `desk`."""

    def __init__(
        self, request: Request, store: Store, desk: Desk | None = None, body: bytes = b""
    ) -> None:
        self.store, self.desk, self._request = store, desk, request
        self.today, self.is_posted = booking_day(None), request.method == "POST"
        given = [*request.query_params.multi_items(), *parse_qsl(body.decode(errors="replace"))]
        self.asked = {key: text.strip() for key, text in given if text.strip()}
        self.say = Wording(self._language())
        # The language of the form in which figures were typed.
        self.typed_in = self.asked.get("typed", self.say.language)

    def _language(self) -> Language:
        request = self._request
        wishes = self.asked.get("lang"), request.cookies.get(_LANGUAGE_COOKIE)
        wish = next(filter(None, wishes), request.headers.get("accept-language", ""))
        return "de" if wish.lower().startswith("de") else "en"

    @property
    def contract(self) -> str:
        return self._request.path_params.get("id") or self._request.query_params.get("id", "")

    def day(self, name: str) -> date | None:
        return as_day(self.asked[name], name) if self.asked.get(name) else None

    def in_path(self, name: str) -> Any:
        return self._request.path_params[name]

    @contextmanager
    def agreed_history(self, known_at: date | None = None) -> Iterator[History]:
        """The history without what its run only drew or assumed."""
        with open_history(self.store, known_at) as history:
            yield Forecast(history).agreed

    def link(self, room: str, contract: str | None = None, /, **changes: Any) -> str:
        """The address of a contract's page or file, with the days chosen."""
        contract = self.contract if contract is None else contract
        query = {name: self.asked.get(name) for name in _KEPT_IN_LINKS} | changes
        # Such an id goes in the query: in the path a browser would resolve dots and drop breaks.
        if contract in (".", "..") or not contract.isprintable():
            contract, query = "", query | {"id": contract}
        return _address(f"/{room}/{quote(contract, safe='')}", query)

    def again(self, **changes: Any) -> str:
        """This page's address. For the answer to a POST, that of the preview which led to it."""
        asked = self.asked | changes
        if self.asked.keys() >= {"kind", "date"}:
            asked["typed"] = self.typed_in
        if not self.is_posted:
            return _address("", asked)
        revokes = self._request.url.path.startswith("/revoke/")
        return self.link("preview", **asked | {"after": "", "check": "", "revoke": "1" * revokes})

    def problem(self, faults: Iterable[Fault], status: int) -> HTMLResponse:
        faults = [replace(fault, field="") for fault in faults]
        return self.page("problem.html", status, faults=faults, is_unknown=status == 404)

    def page(self, template: str, status: int = 200, **parts: Any) -> HTMLResponse:
        text = _templates().get_template(template).render({"visit": self, "say": self.say} | parts)
        # A file's name can hold bytes that are no text.
        response = HTMLResponse(text.encode("utf-8", "replace"), status)
        if "lang" in self.asked:
            response.set_cookie(_LANGUAGE_COOKIE, self.say.language, 2**25, samesite="strict")
        return response


def _address(path: str, query: dict[str, Any]) -> str:
    given = urlencode({name: value for name, value in query.items() if value not in (None, "")})
    return f"{path}?{given}" if given else path


@cache
def _templates() -> Environment:
    return environment_with(__name__)


@cache
def asset(ending: str) -> str:
    """The stylesheet or the script: that of all pages, and what these add."""
    return "\n".join(_templates().get_template(f"{it}.{ending}").render() for it in ("page", "web"))
