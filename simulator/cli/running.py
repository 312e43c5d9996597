"""The commands that take a scenario."""

import typer

commands = typer.Typer()
