"""The command that shows a history in the browser."""

from typing import Annotated

import typer

from .options import Store
from .printing import say

commands = typer.Typer()


@commands.command()
def serve(
    store: Store,
    port: Annotated[
        int, typer.Option(metavar="N", help="Default: a free one.", show_default=False)
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
    allow_booking: Annotated[
        bool, typer.Option("--allow-booking", help="Let the pages book and revoke events.")
    ] = False,
    clerk: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who books. Default: the login name.")
    ] = None,
) -> None:
    """Work on a history in the browser: values, reasons, letters, previews and bookings."""
    from ..web.server import serve

    def announce(address: str) -> None:
        print(address, flush=True)
        say("This address works on this machine only. Ctrl+C stops it.")

    serve(
        store,
        port=port,
        browser=not no_browser,
        allow_booking=allow_booking,
        clerk=clerk,
        announce=announce,
    )
