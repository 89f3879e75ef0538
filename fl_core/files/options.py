"""The reader's options, and the record of what it understood and assumed."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from fl_core.errors import InputError, suggest
from fl_core.model.layout import Layout
from fl_core.model.problem import Problem

_MAX_NOTES = 60


@dataclass(frozen=True)
class Offer:
    """An option of the reader. Without `choices` (value and label) it takes text; `value` is in effect."""

    name: str
    label: str
    choices: tuple[tuple[str, str], ...] = ()
    value: str = ""


def _offer(name: str, label: str, **choices: str) -> tuple[str, Offer]:
    return name, Offer(name, label, tuple(choices.items()))


OPTIONS = dict(
    [
        _offer("floor", "Floor, as width x height"),
        _offer("area", "Area of a department that has none"),
        _offer("width", "Width of a department that has only a length"),
        _offer("direction", "The chart reads", rows="from row to column", columns="from column to row"),
        _offer("pairs", "A symmetric chart counts", both="every cell", once="each pair once"),
        _offer("scale", "Scale of a relationship chart, as A=16,E=8,I=4,O=2,U=0,X=0"),
        _offer("decimal", "Decimal mark", point="point: 1,234.5", comma="comma: 1.234,5"),
        _offer("encoding", "Text encoding, such as cp1252, cp1250, cp1251 or shift_jis"),
        _offer("repeats", "A flow that is listed twice", add="is added up", first="counts once"),
        _offer(
            "tables",
            "Several tables of flows",
            add="add them up",
            first="use the first",
            last="use the last",
            costs="the second holds unit costs",
        ),
        _offer("labels", "The first row and column", yes="are labels", no="are flows"),
        _offer("amount", "Heading of the column that holds the amounts"),
        _offer("areas", "Heading of the column that holds the areas"),
        _offer("sizes", "Departments are given by", area="their areas", fixed="their lengths and widths"),
        _offer("trips", "Trips of a routing", exact="volume / batch size", whole="rounded up"),
    ]
)


class Ambiguity(InputError):
    """The files can be read in more than one way. `offer` is the option that settles it."""

    def __init__(self, message: str, offer: Offer) -> None:
        super().__init__(message)
        self.offer = offer

    def __reduce__(self) -> tuple[Any, ...]:
        return Ambiguity, (str(self), self.offer)


@dataclass(frozen=True)
class Reading:
    """What files hold. `notes` say what was understood; `offers` are the options that bear on them."""

    problem: Problem
    layout: Layout | None = None
    notes: tuple[str, ...] = ()
    offers: tuple[Offer, ...] = ()


@dataclass
class Context:
    """One reading in progress: the user's options, what to tell the user, and how many cells were met."""

    options: Mapping[str, str]
    notes: dict[str, None] = field(default_factory=dict)
    offers: dict[str, Offer] = field(default_factory=dict)
    passed_over: list[str] = field(default_factory=list)
    cells: int = 0
    blanks: int = 0

    def __post_init__(self) -> None:
        self.options = {k: str(v).strip() for k, v in self.options.items() if v is not None and v != ""}
        for name, value in self.options.items():
            if name not in OPTIONS:
                raise InputError(f"The reader has no option {name!r}. {suggest(name, OPTIONS)}")
            if (choices := dict(OPTIONS[name].choices)) and value not in choices:
                raise InputError(f"The option {name} cannot be {value!r:.40}. {suggest(value, choices)}")

    def note(self, sentence: str) -> None:
        if len(self.notes) < _MAX_NOTES:
            self.notes[sentence] = None
        else:
            self.notes["More remarks are not shown."] = None

    def unread(self, what: str) -> None:
        """Say that figures were passed over."""
        self.note(f"Not read: {what}.")
        if len(self.passed_over) < 3:
            self.passed_over.append(what)

    def choose(self, name: str, default: str) -> str:
        """The option's value or the default. Either way the user is offered the option."""
        value = self.options.get(name, default)
        self.offers[name] = replace(OPTIONS[name], value=value)
        return value

    def ask(self, name: str, doubt: str, choices: tuple[tuple[str, str], ...] = ()) -> str:
        """The option's value. Raises `Ambiguity` if it has none."""
        offer = replace(OPTIONS[name], choices=choices or OPTIONS[name].choices)
        if name not in self.options:
            ways = " or ".join(
                f"--{name} {value!r}" if value == label else f"--{name} {value} ({label})"
                for value, label in offer.choices
            )
            raise Ambiguity(f"{doubt} Set {ways or f'--{name} ({offer.label})'}.", offer)
        self.offers[name] = replace(offer, value=self.options[name])
        return self.options[name]
