"""Who may see the pages: only the browser that was given the printed address."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HOST = "127.0.0.1"

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; script-src 'self'; img-src data:; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    # Under "no-referrer" a browser would post with "Origin: null".
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_REFUSAL = (
    "Open the whole address that `zillmer serve` printed, with its token.\n\n"
    "Öffnen Sie die vollständige Adresse samt Token, die `zillmer serve` ausgegeben hat.\n"
)


def is_from_elsewhere(request: Request) -> bool:
    """Whether another site's page has sent this. The cookie would come along from another port."""
    own = f"http://{request.headers['host']}".lower()
    return request.headers.get("origin", own).lower() != own


class Guard:
    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self._app, self._token = app, token
        # Browsers share cookies among ports, and two histories may be open at once.
        self._cookie = f"zillmer-{port}"
        # A foreign site could point its own name at 127.0.0.1, but it cannot forge this header.
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in (HOST, "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_protected(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        await (self._own_answer(Request(scope)) or self._app)(scope, receive, send_protected)

    def _own_answer(self, request: Request) -> Response | None:
        if request.headers.get("host", "").lower() not in self._hosts:
            return PlainTextResponse(_REFUSAL, 403)
        if self._is_token(request.query_params.get("token")):
            # The token leaves the address bar, so that links can be copied without it.
            rest = request.url.remove_query_params("token").query
            path = "/" + request.scope["raw_path"].decode("latin-1").lstrip("/\\")
            response = RedirectResponse(f"{path}?{rest}" if rest else path, 303)
            response.set_cookie(self._cookie, self._token, httponly=True, samesite="strict")
            return response
        if self._is_token(request.cookies.get(self._cookie)):
            return None
        return PlainTextResponse(_REFUSAL, 403)

    def _is_token(self, given: str | None) -> bool:
        return secrets.compare_digest((given or "").encode(errors="replace"), self._token.encode())
