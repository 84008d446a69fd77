"""Prints every command's arguments and options, as `--help` meets them."""

import inspect
import json
import sys
from enum import Enum
from typing import get_args

from commands import status
from typer.core import TyperCommand, TyperGroup


def parameter(each, hint):
    while get_args(hint):
        hint = get_args(hint)[0]
    choices = [member.value for member in hint] if issubclass(hint, Enum) else []
    return {
        "names": each.opts + each.secondary_opts if each.param_type_name == "option" else [],
        "required": each.required,
        "many": each.multiple or each.nargs == -1,
        "flag": getattr(each, "is_flag", False),
        "default": str(getattr(each.default, "value", each.default)),
        "choices": choices,
        "type": "choice" if choices else hint.__name__,
        "min": getattr(each, "min", None),
        "max": getattr(each, "max", None),
    }


def parameters(command):
    # Options that are added at run time are in the signature, and not in the annotations.
    given = inspect.signature(command.callback, eval_str=True).parameters
    return [parameter(each, given[each.name].annotation) for each in command.params]


def command(*words):
    shown = []
    TyperCommand.format_help = TyperGroup.format_help = lambda self, *_: shown.append(self)
    status([*words, "--help"])
    return shown[0] if shown else None


lines = [[], *([name] for name in command().commands)]
lines += [["simulate", protocol] for protocol in sys.argv[1:]]
found = {" ".join(words): command(*words) for words in lines}
print(json.dumps({name: parameters(c) for name, c in found.items() if c}))
