"""Formulas whose stored value is nothing or 0, which may only stand in for a value never worked out."""

import re
from typing import Any

_TERM = r"\d{1,15}(?:\.\d{1,15})?"
_SUM_OF_NUMBERS = re.compile(rf"\+?{_TERM}(?:\+{_TERM})*")
_GIVES_A_NUMBER = re.compile(r"(?:SUM\w*\([^\"]*\)|[\w$.]+(?:[-+*/][\w$.]+)+)")


def value_of(formula: str, stored: Any, uncalculated: bool) -> Any:
    """The stored value if it can be trusted, or else the formula, which is refused where it is needed."""
    if stored == 0 and _SUM_OF_NUMBERS.fullmatch(formula) and not formula.strip("0.+"):
        return stored
    if stored == "":
        doubtful = (uncalculated and '""' not in formula) or _GIVES_A_NUMBER.fullmatch(formula)
    else:
        doubtful = stored is None or uncalculated or _SUM_OF_NUMBERS.fullmatch(formula)
    return f"={formula}" if doubtful else stored
