"""A method's parameters, which are a frozen dataclass, and its seed."""

import secrets
import types
import typing
from collections.abc import Mapping
from typing import Any

from fl_core.errors import InputError, suggest
from fl_core.model.values import MAX_NUMBER, check_number, check_whole


def settle_seed(seed: int | None) -> int:
    """The given seed, checked, or a fresh one."""
    if seed is None:
        return secrets.randbelow(2**31)
    check_whole("The seed", seed, 0)
    return int(seed)


def read_parameters(kind: type, method: str, given: Mapping[str, Any]) -> Any:
    """A checked instance of `kind`. Values may be text, as typed on a command line."""
    hints = typing.get_type_hints(kind)
    for key in given:
        if key not in hints:
            raise InputError(f"Method {method!r} has no parameter {key!r}. {suggest(key, hints)}")
    return kind(**{key: _convert(f"Parameter {key!r}", value, hints[key]) for key, value in given.items()})


def check_range(params: object, names: str, least: float, most: float = MAX_NUMBER) -> None:
    """Check those of the parameters `names`, listed with spaces between, that are set."""
    for name in names.split():
        if (value := getattr(params, name)) is not None:
            check_number(f"Parameter {name!r}", value, least, most)


def _convert(place: str, value: Any, hint: Any) -> Any:
    kinds = typing.get_args(hint) if isinstance(hint, types.UnionType) else (hint,)
    word = str(value).lower()
    if type(None) in kinds and word == "none":
        return None
    if bool in kinds:
        if word not in ("true", "false"):
            raise InputError(f"{place} is {value!r}: give true or false.")
        return word == "true"
    if int not in kinds and float not in kinds:
        return value
    try:
        number = float(value)
    except (TypeError, ValueError):
        raise InputError(f"{place} is {value!r}: give a number.") from None
    check_number(place, number)
    if float in kinds:
        return number
    if not number.is_integer():
        raise InputError(f"{place} is {value!r}: give a whole number.")
    return int(number)
