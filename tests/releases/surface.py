"""The package's public names, signatures and flags, as plain data."""

import dataclasses
import inspect
import typing

import typer

import smart_invest as si


def python_surface(received):
    """By name, the parameters of each function and the members of each class.

    `received` has objects that users are handed, whether or not their classes are exported.
    """
    found = {name: getattr(si, name) for name in si.__all__ if name != "plots"}
    found |= {f"plots.{name}": getattr(si.plots, name) for name in si.plots.__all__}
    found |= {type(each).__name__: type(each) for each in received}
    surface = {}
    for name, value in found.items():
        if not inspect.isclass(value):
            surface[name] = _parameters(value)
        elif issubclass(value, Exception):
            surface[f"{name}.bases"] = [[base.__name__] for base in value.__mro__]
        elif typing.is_typeddict(value):
            surface |= {f"{name}.{key}": [] for key in value.__annotations__}
        else:
            surface |= _members(name, value)
    return surface


def command_surface(app):
    """By command, the spellings and default of each flag, and the default of each argument."""
    return {
        name: [
            [[flag for flag in each.opts if flag.startswith("-")], str(each.default)]
            for each in command.params
        ]
        for name, command in _commands(typer.main.get_command(app))
    }


def _commands(command, name=""):
    yield name, command
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from _commands(subcommand, f"{name} {word}".strip())


def _members(name, cls):
    fields = dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ()
    members = {f"{name}.{field.name}": [] for field in fields if not field.name.startswith("_")}
    for member, value in inspect.getmembers(cls):
        if not member.startswith("_"):
            is_own = inspect.isfunction(value) or inspect.ismethod(value)
            members[f"{name}.{member}"] = _parameters(value) if is_own else []
    if cls.__name__ in ("Scenario", "State", "Stepper"):
        members[name] = _parameters(cls)
    return members


def _parameters(function):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]
