"""Serve a history to the browser on this machine."""

import secrets
import socket
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress

import uvicorn

from ...contracts.faults import Fault, InputError
from ...tables.location import Store
from ..history import open_history
from ..history.booking.known_events import forecast_notice
from .access import HOST, Guard
from .desk import desk_of
from .routes import application, warm_up


def serve(
    store: Store,
    *,
    port: int = 0,
    browser: bool = True,
    allow_booking: bool = False,
    clerk: str | None = None,
    announce: Callable[[str], None] = print,
    stop: threading.Event | None = None,
) -> None:
    """Serve until Ctrl+C, or until `stop` is set. `announce` is given the address to open.

    Without a `port`, a free one is taken. With `allow_booking` the pages can book and revoke
    events, in the name of `clerk` (default: the login name).
    """
    desk = desk_of(clerk) if allow_booking else None
    with open_history(store) as history:  # a wrong store is refused here, not on the first page
        if desk and (forecast := forecast_notice(history)):
            problem = "Nothing may be booked on the page of such a history"
            remedy = "Leave out --allow-booking. To try booking, use the demo's folder `desk`"
            raise InputError([*forecast, Fault(problem, remedy)])
    with _listener(port) as listener:
        # Else a page's body would wait 40 ms for the browser to acknowledge its headers.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        # No log of requests: their addresses hold ids, names and the token.
        options = {"log_config": None, "log_level": "error", "access_log": False}
        app = Guard(application(store, desk), port, token)
        server = uvicorn.Server(
            uvicorn.Config(app, lifespan="off", ws="none", timeout_graceful_shutdown=3, **options)
        )

        def end_on_request() -> None:
            server.should_exit = stop is not None and stop.wait()

        address = f"http://{HOST}:{port}/?token={token}"
        warming = _aside(lambda: warm_up(store))
        if stop:
            _aside(end_on_request)
        announce(address)
        if browser:
            _aside(lambda: webbrowser.open(address))
        with suppress(KeyboardInterrupt):
            server.run([listener])
    warming.join()  # a process that ends while a thread is within Arrow's code aborts


def _listener(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port))
    except (OSError, OverflowError) as error:
        # The error's own text: os.strerror does not know the numbers of Windows' sockets.
        reason = getattr(error, "strerror", None) or "it must be from 0 to 65535"
        reason = reason.partition(" (while attempting")[0].rstrip(".")
        remedy = "Name another, or leave it out to get a free one"
        fault = Fault(f"This port cannot be used: {reason}", remedy, field="port", value=str(port))
        raise InputError(fault) from None


def _aside(work: Callable[[], object]) -> threading.Thread:
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    return thread
