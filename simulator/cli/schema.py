"""The command that describes a scenario file to an editor."""

import typer

commands = typer.Typer()


@commands.command()
def schema() -> None:
    """Print the JSON Schema of a scenario, with which an editor completes and checks its keys."""
    from ...scenarios.schema import schema_text

    print(schema_text(), end="")
