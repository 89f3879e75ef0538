"""What a range of cells is. The reader's guess and the user's choice are both a `Block`."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import NamedTuple

from fl_core.errors import InputError, suggest
from fl_core.files.records import FORMAT, dump_json, from_json, parse_json, to_json, versioned
from fl_core.files.remarks import Place


class Kind(NamedTuple):
    """A kind of table, and what its `columns` may mean, each role with its label. A chart has none."""

    label: str
    columns: dict[str, str]


_LABELS = {
    "name": "Department",
    "amount": "Amount",
    "batch": "Batch size",
    "factor": "Load factor",
    "system": "Handling system",
    "routing": "Routing, or one step",
    "step": "Number of the step",
    "dimensions": "Length x width",
    "right": "x of the right side",
    "top": "y of the top",
    "sites": "Allowed sites",
    "io_length": "I/O along length",
    "io_width": "I/O along width",
    "io_points": "I/O points",
    "blocked": "Blocked area",
    "x": "x",
    "y": "y",
}


def _kind(label: str, roles: str = "") -> Kind:
    return Kind(label, {r: _LABELS.get(r, r.replace("_", " ").capitalize()) for r in roles.split()})


_HANDLING = "system metric unit_cost fixed_cost"
_RECTANGLE = "x y width height length right top centre_x centre_y"
KINDS = {
    "chart": _kind("From-to or relationship chart"),
    "flows": _kind(
        "List of flows", f"from to amount rating batch factor product {_HANDLING} from_point to_point"
    ),
    "routings": _kind("Routings", f"product routing amount batch factor step name code rating {_HANDLING}"),
    "products": _kind("Volumes of products", "product amount batch factor"),
    "departments": _kind(
        "Departments, or their layout",
        f"name code description area length width dimensions max_aspect min_side {_RECTANGLE} pose io_points "
        "move_cost site sites existing_site wall group parent aspect_bound io_length io_width covers_x "
        "covers_y pin_x pin_y pin_width pin_height pin_pose existing_x existing_y existing_width "
        "existing_height existing_pose separate_doors door_count door_cost door_sides forbidden_sides",
    ),
    "floor": _kind("The floor's sides"),
    "distances": _kind("Chart of distances"),
    "distance_list": _kind("List of distances", "from to distance"),
    "sites": _kind("Sites", "site x y area"),
    "costs": _kind("Chart of unit costs"),
    "devices": _kind("Chart of handling systems"),
    "systems": _kind("Handling systems", "system code description metric unit_cost aisle_width"),
    "pairs": Kind("Pairs under their ratings", {letter: f"Pairs rated {letter}" for letter in "AEIOUX"}),
    "scale": _kind("Values of the ratings", "rating amount"),
    "docks": _kind("Docks", "dock x y"),
    "blocked": _kind("Blocked areas or pillars", f"blocked pillar {_RECTANGLE} diameter"),
    "aisles": _kind("Aisles", "start_x start_y end_x end_y width load"),
    "apart": _kind("Pairs to keep apart", "keep apart_from distance"),
    "points": _kind("Named I/O points", "name point_name io_length io_width"),
    "references": _kind("Known costs", "known_cost description published max_aspect metric"),
    "settings": _kind("Settings", "setting amount"),
    "ignore": _kind("Ignore"),
}


@dataclass(frozen=True)
class Block:
    """A range of `cells`, such as "A1:C9", and the `kind` of table that it holds.

    `columns` has a role for each column, or for each row if the table runs `across`; "" leaves one out.
    Without `columns` or `headed`, the reader works them out. Two fields let a block follow its table into
    another file: `starts` has the texts of its first row, and with `grows` it ends where the table ends.
    """

    kind: str
    cells: str
    file: str = ""
    sheet: str = ""
    columns: tuple[str, ...] = ()
    headed: bool | None = None
    across: bool = False
    starts: tuple[str, ...] = ()
    grows: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "cells", Place.parse(self.cells).cells)
        if self.kind not in KINDS:
            raise InputError(f"{self.kind[:40]!r} is no kind of table. {suggest(self.kind, KINDS)}")
        roles = KINDS[self.kind].columns
        for role in self.columns:
            if role and role not in roles:
                raise InputError(
                    f"A table of the kind {self.kind} has no column {role[:40]!r}. {suggest(role, roles)}"
                )

    @property
    def place(self) -> Place:
        return Place.parse(self.cells, self.file, self.sheet)

    @staticmethod
    def parse(text: str) -> "Block":
        """The block that is written as `str` writes it: [[FILE:]SHEET!]CELLS=KIND[/HOW][:ROLE,ROLE,...]."""
        where, equals, what = text.rpartition("=")
        if not equals:
            raise InputError(
                f"The range {text[:60]!r} does not say what it is: write A1:C9=flows:from,to,amount."
            )
        source, _, cells = where.rpartition("!")
        file, _, sheet = source.rpartition(":")
        kind, _, roles = what.partition(":")
        kind, *how = kind.strip().casefold().split("/")
        if unknown := set(how) - {"across", "bare", "headed"}:
            raise InputError(f"The range {text[:60]!r} has /{unknown.pop()}: use /across, /bare or /headed.")
        columns = tuple(re.sub("[ -]", "_", role.strip(" -")) for role in roles.split(",")) if roles else ()
        columns = tuple(role.upper() if kind == "pairs" else role.casefold() for role in columns)
        headed = False if "bare" in how else True if "headed" in how else None
        return Block(kind, cells, file, sheet.strip("'"), columns, headed, "across" in how)

    def __str__(self) -> str:
        source = ":".join(filter(None, (PurePath(self.file).name, self.sheet)))
        how = "/across" * self.across + "/bare" * (self.headed is False)
        roles = ",".join(role or "-" for role in self.columns)
        return f"{source}{'!' * bool(source)}{self.cells}={self.kind}{how}{':' * bool(roles)}{roles}"


@dataclass(frozen=True)
class Choices:
    """All that a user has told the reader. As a file, it can be given along with next month's data."""

    options: Mapping[str, str] = field(default_factory=dict)
    blocks: tuple[Block, ...] = ()

    def updated(self, later: "Choices") -> "Choices":
        """Later options replace these, and later blocks those that they overlap."""
        places = [block.place for block in later.blocks]
        kept = (block for block in self.blocks if not any(map(block.place.meets, places)))
        given = {name: value for name, value in later.options.items() if value}
        return Choices({**self.options, **given}, (*later.blocks, *kept))

    def dump(self) -> str:
        """The text of a file of choices."""
        return dump_json({"format": FORMAT, "choices": dict(self.options), "blocks": to_json(self.blocks)})

    @staticmethod
    def load(content: bytes | str) -> "Choices | None":
        """The choices in a file; None if it is a file of another kind."""
        start = content[:4000]
        if '"choices"' not in (
            start.decode(json.detect_encoding(start), "replace") if isinstance(start, bytes) else start
        ):
            return None
        text = (
            content.decode(json.detect_encoding(content), "replace")
            if isinstance(content, bytes)
            else content
        )
        if not text.lstrip().startswith("{") or "choices" not in (data := parse_json(text)):
            return None
        data = versioned(data, "file of choices")
        if not isinstance(data["choices"], dict):
            raise InputError('The "choices" of a file of choices are an object, such as {"floor": "30x20"}.')
        blocks = from_json(tuple[Block, ...], data.get("blocks", []), "The blocks")
        return Choices({name: str(value) for name, value in data["choices"].items()}, blocks)
