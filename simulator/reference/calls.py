"""The pages of commands and Python calls, from their help and their docstrings."""

import dataclasses
import inspect
import re
from collections.abc import Iterator
from importlib import import_module
from typing import Any

import typer
from typer.main import get_command

from ..cli.app import app
from .markdown import anchor, code, table

PACKAGES = ("simulator", "contracts", "contracts.bases", "contracts.health")


def commands() -> Iterator[str]:
    group: Any = get_command(app)
    yield "# Commands"
    yield group.epilog
    yield table(
        ("Command", "What it does"),
        ((f"[`{name}`]({anchor(name)})", it.help) for name, it in group.commands.items()),
    )
    for name, command in group.commands.items():
        context = typer.Context(command, info_name=f"zillmer {name}")
        yield f"## `{name}`"
        yield command.help
        yield f"```text\nzillmer {name} {' '.join(command.collect_usage_pieces(context))}\n```"
        records = filter(None, (it.get_help_record(context) for it in command.params))
        if rows := [(f"`{flag}`", text) for flag, text in records]:
            yield table(("Argument", "Meaning"), rows)


def python() -> Iterator[str]:
    yield "# Python calls"
    yield (
        "These names keep working in later releases, and all else is internal. "
        "[Work in Python](../guides/work-in-python.md) has an example. An argument means what the "
        "[command's option](commands.md) of its name does, and the DataFrames have the "
        "[columns of the results](columns.md)."
    )
    for package in PACKAGES:
        module = import_module(f"zillmer.{package}")
        yield f"## `zillmer.{package}`"
        for name in module.__all__:
            member = getattr(module, name)
            yield f"### `{name}`"
            yield from _call(name, member)
            for owner in member.__mro__ if inspect.isclass(member) else ():
                for method, call in vars(owner).items():
                    if inspect.isfunction(call) and method[0] != "_" and call.__doc__:
                        yield from _call(f"{name}.{method}", call)


def _call(name: str, call: Any) -> Iterator[str]:
    signature = inspect.signature(call)
    arguments = [_bare(it) for it in signature.parameters.values() if it.name != "self"]
    yield f"```text\n{name}{inspect.Signature(arguments)}\n```".replace("=Ellipsis", "=...")
    yield re.sub(r"(?<!\n)\n(?!\n)", " ", inspect.cleandoc(call.__doc__ or ""))
    result = signature.return_annotation
    if dataclasses.is_dataclass(result):
        parts = [it.name for it in dataclasses.fields(result) if it.name[0] != "_"]
        yield f"The result has {code(parts)}."
    elif hasattr(result, "_fields"):
        yield f"The result has {code(result._fields)}."


def _bare(argument: inspect.Parameter) -> inspect.Parameter:
    """Without its type, and without a default whose text would differ from run to run."""
    default = argument.default
    is_plain = default is argument.empty or isinstance(default, str | int | float | tuple | None)
    return argument.replace(annotation=argument.empty, default=default if is_plain else ...)
