"""Every released command, argument and flag, with its type and default."""

import inspect
from types import NoneType, UnionType
from typing import Annotated, Literal, Union, get_args, get_origin

import typer

from released.goldens import check_facts
from relisten.cli import app


def _value_type(annotation):
    """The annotation without typer's metadata, and without `| None`."""
    if get_origin(annotation) is Annotated:
        return _value_type(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return next(part for part in get_args(annotation) if part is not NoneType)
    return annotation


def _parameter_facts(subject, declared):
    """Read from the command function's own signature, since typer's description of a type differs between versions."""
    value_type = _value_type(declared.annotation)
    if get_origin(value_type) is Literal:
        description = "choice"
        yield from (f"{subject} accepts {choice}" for choice in get_args(value_type))
    elif declared.name == "language" and getattr(declared.annotation.__metadata__[0], "callback", None):
        # A choice that is too long to list, and is checked by a function. That raises if it refuses a code.
        description = "choice"
        check = declared.annotation.__metadata__[0].callback
        yield from (f"{subject} accepts {check(code)}" for code in ("en", "vi", "pt"))
    elif get_origin(value_type) is list:
        description = f"list of {get_args(value_type)[0].__name__}"
    else:
        description = value_type.__name__

    for settings in getattr(declared.annotation, "__metadata__", ()):
        if settings.min is not None:
            description += f" from {settings.min}"
        if settings.max is not None:
            description += f" to {settings.max}"
    if declared.default is not declared.empty:
        description += f", default {declared.default!r}"
    yield f"{subject}: {description}"


def _command_facts(path, command):
    arguments = [parameter for parameter in command.params if parameter.param_type_name == "argument"]
    options = [parameter for parameter in command.params if parameter.param_type_name == "option"]
    named = [(f"argument {position}", argument) for position, argument in enumerate(arguments, 1)]
    named += [(flag, option) for option in options for flag in option.opts + option.secondary_opts]

    required = sorted(name for name, parameter in named if parameter.required)
    yield f"{path} requires {', '.join(required) or 'nothing'}"
    for name, parameter in named:
        signature = inspect.signature(inspect.unwrap(command.callback), eval_str=True)
        yield from _parameter_facts(f"{path} {name}", signature.parameters[parameter.name])
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from _command_facts(f"{path} {name}", subcommand)


def test_released_commands_are_unchanged():
    check_facts("commands", list(_command_facts("relisten", typer.main.get_command(app))))
