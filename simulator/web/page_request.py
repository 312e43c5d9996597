"""One request: its language, its two days, the links that keep them, and its page."""

from datetime import date
from functools import cache
from typing import Any
from urllib.parse import quote, urlencode

from jinja2 import Environment
from starlette.requests import Request
from starlette.responses import HTMLResponse

from ...tables.location import Store
from ..arguments import as_day
from ..charts.model import Language
from ..reports.page import environment_with
from ..translation import Wording

_LANGUAGE_COOKIE = "zillmer-language"
_DAYS = ("as_of", "known_at")


class Visit:
    def __init__(self, request: Request, store: Store) -> None:
        self.store, self._request = store, request
        self.asked = {key: text.strip() for key, text in request.query_params.items() if text}
        self.say = Wording(self._language())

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

    def link(self, room: str, contract: str, **changes: Any) -> str:
        """The address of a contract's page or file, with the days chosen."""
        query = {name: self.asked.get(name) for name in _DAYS} | changes
        # Such an id goes in the query: in the path a browser would resolve dots and drop breaks.
        if contract in (".", "..") or not contract.isprintable():
            contract, query = "", query | {"id": contract}
        return _address(f"/{room}/{quote(contract, safe='')}", query)

    def in_language(self, language: Language) -> str:
        """This page's address in another language. Typed figures are still read as typed."""
        return _address("", self.asked | {"lang": language})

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
