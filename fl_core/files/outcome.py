"""What the reader returns. It is apart from the reader, which the page loads only when a file arrives."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from fl_core.files.choices import Block, Choices
from fl_core.files.remarks import Offer, Place, Remark
from fl_core.model.layout import Layout
from fl_core.model.problem import Problem

if TYPE_CHECKING:
    from fl_core.files.building import Building


@dataclass(frozen=True)
class Reading:
    """What files hold. `remarks` say what was understood, and `notes` say it in the command line's words.

    `offers` are the options that bear on them. `blocks` are the tables, and `unused` has every filled cell
    that did not go into the problem. `choices` are the user's, ready to be saved.
    """

    problem: Problem
    layout: Layout | None = None
    notes: tuple[str, ...] = ()
    offers: tuple[Offer, ...] = ()
    remarks: tuple[Remark, ...] = ()
    blocks: tuple[Block, ...] = ()
    unused: tuple[Place, ...] = ()
    choices: Choices = field(default_factory=Choices)
    building: Building | None = None


@dataclass(frozen=True)
class Grid:
    """The filled `cells` of a sheet, by row and column."""

    file: str
    sheet: str
    cells: Mapping[int, Mapping[int, str | float]] = field(repr=False)


@dataclass(frozen=True)
class Survey:
    """A `reading`, or the `refusal` that stopped it; either way with all that the reader saw on its way."""

    reading: Reading | None = None
    refusal: Remark | None = None
    grids: tuple[Grid, ...] = ()
    blocks: tuple[Block, ...] = ()
    offers: tuple[Offer, ...] = ()
    choices: Choices | None = None
    building: Building | None = None
