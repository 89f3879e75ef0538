"""The reader's options, and the record of what it understood and assumed."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from fl_core.errors import InputError, suggest
from fl_core.files.remarks import Ambiguity, Offer, Place, Remark
from fl_core.model.units import METRES

_MAX_ALIKE = 8
_PARTICULARS = re.compile(r"'[^']*'|\"[^\"]*\"|[A-Z]*\d+|\S+,")
_LENGTHS = {unit: unit for unit in METRES}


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
        _offer(
            "repeats",
            "A flow that is listed twice",
            add="is added up",
            first="counts once",
            last="counts as listed last",
        ),
        _offer(
            "tables",
            "Several tables of flows",
            add="add them up",
            first="use the first",
            last="use the last",
            costs="the second holds unit costs",
            distances="the second holds distances",
        ),
        _offer("labels", "The first row and column", yes="are labels", no="are flows"),
        _offer("amount", "Heading of the column that holds the amounts"),
        _offer("areas", "Heading of the column that holds the areas"),
        _offer("sizes", "Departments are given by", area="their areas", fixed="their lengths and widths"),
        _offer("trips", "Trips of a routing", exact="volume / batch size", whole="rounded up"),
        _offer("places", "Departments go", floor="anywhere on a floor", sites="on the given sites"),
        _offer(
            "distances", "The distances of a QAPLIB file are", first="its first matrix", second="its second"
        ),
        _offer(
            "largest", "A row as large as all others is", whole="the whole floor", department="a department"
        ),
        _offer(
            "hidden", "Hidden cells", read="read rows and columns", skip="read none", all="read sheets too"
        ),
        _offer("merged", "A number in merged cells counts", first="for the first cell", each="for each cell"),
        _offer("length_unit", "Unit of length", **_LENGTHS),
        _offer("layers", "Layers that hold the walls, with commas between"),
        _offer("pillars", "Layers that hold the columns, or none"),
        _offer("outline", "Which outline is the hall, by its number"),
        _offer("drawing_unit", "Unit of the drawing", **_LENGTHS),
    ]
)


@dataclass
class Context:
    """One reading in progress: the user's options, what to tell the user, and how many cells were met.

    `usual` has answers that a file's form implies, for questions that would otherwise be asked.
    """

    options: Mapping[str, str]
    usual: dict[str, str] = field(default_factory=dict)
    offers: dict[str, Offer] = field(default_factory=dict)
    cells: int = 0
    blanks: int = 0
    _remarks: dict[str, Remark] = field(default_factory=dict)
    _alike: Counter[tuple[str, str]] = field(default_factory=Counter)

    def __post_init__(self) -> None:
        self.options = {k: str(v).strip() for k, v in self.options.items() if v is not None and v != ""}
        for name, value in self.options.items():
            if name not in OPTIONS:
                raise InputError(f"The reader has no option {name!r}. {suggest(name, OPTIONS)}")
            if (choices := dict(OPTIONS[name].choices)) and value not in choices:
                raise InputError(f"The option {name} cannot be {value!r:.40}. {suggest(value, choices)}")

    def note(self, text: str, place: Place | None = None, option: str = "", kind: str = "read") -> None:
        """Of remarks that differ only in their names and places, the first few are kept."""
        if text not in self._remarks:
            self._alike[pattern := (kind, _PARTICULARS.sub("", text)[:40])] += 1
            if self._alike[pattern] <= _MAX_ALIKE:
                self._remarks[text] = Remark(kind, text, place, self.offers.get(option))

    def assume(self, text: str, place: Place | None = None, option: str = "") -> None:
        """Say what was guessed, where another guess would give another problem."""
        self.note(text, place, option, "assumed")

    def unread(self, what: str, place: Place | None = None, option: str = "") -> None:
        """Say that something was passed over."""
        self.note(f"Not read: {what}.", place, option, "unused")

    @property
    def remarks(self) -> tuple[Remark, ...]:
        more = sum(max(0, count - _MAX_ALIKE) for count in self._alike.values())
        last = [Remark("assumed", f"{more:,} more remarks like those above are not shown.")] if more else []
        return (*self._remarks.values(), *last)

    def choose(self, name: str, default: str) -> str:
        """The option's value or the default. Either way the user is offered the option."""
        value = self.options.get(name, default)
        self.offers[name] = replace(OPTIONS[name], value=value)
        return value

    def ask(
        self, name: str, doubt: str, choices: tuple[tuple[str, str], ...] = (), place: Place | None = None
    ) -> str:
        """The option's value. Raises `Ambiguity` if it has none."""
        offer = replace(OPTIONS[name], choices=choices or OPTIONS[name].choices)
        if (value := self.options.get(name, self.usual.get(name))) is None:
            question = Remark("question", doubt, place, offer)
            raise Ambiguity(question.sentence(), offer, question)
        self.offers[name] = replace(offer, value=value)
        return value
