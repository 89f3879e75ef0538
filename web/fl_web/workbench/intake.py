"""The user's files, from when they are given until their problem is taken up."""

from dataclasses import dataclass, field, replace

from fl_core.files import Block, Grid, Offer, Place, Survey

File = tuple[str, bytes | str]
ROWS_SHOWN, COLUMNS_SHOWN = 40, 26
_ROWS_IN_SIGHT, _COLUMNS_IN_SIGHT = 12, 6


class Understood(Survey):
    """A reading, or why there is none. `question` is the option that would settle an ambiguity."""

    @property
    def error(self) -> str:
        return self.refusal.text if self.refusal else ""

    @property
    def question(self) -> Offer | None:
        return self.refusal.offer if self.refusal else None


@dataclass
class Intake:
    """`answers` and `blocks` are the user's choices. `offers` outlive a failed reading, so that a mistyped
    option can be put right. The grid shows sheet number `sheet` from row `top` and column `left`.
    """

    files: list[File] = field(default_factory=list)
    answers: dict[str, str] = field(default_factory=dict)
    blocks: tuple[Block, ...] = ()
    offers: dict[str, Offer] = field(default_factory=dict)
    understood: Understood = field(default_factory=Understood)
    picked: Place | None = None
    sheet: int = 0
    top: int = 1
    left: int = 1

    @property
    def grid(self) -> Grid | None:
        grids = self.understood.grids
        return grids[min(self.sheet, len(grids) - 1)] if grids else None

    @property
    def marks(self) -> list[Block]:
        """The user's blocks, with the columns that the reader worked out for them, and the guessed ones."""
        found = {block.place: block for block in self.understood.blocks}
        own = []
        for block in self.blocks:
            read = found.pop(block.place, block)
            own.append(
                replace(block, columns=block.columns or read.columns) if read.kind == block.kind else block
            )
        return [*own, *found.values()]

    @property
    def marked(self) -> Block | None:
        """The block that is picked."""
        return next((block for block in self.marks if block.place == self.picked), None)

    def take(self, survey: Survey) -> None:
        """A refusal brings its cell into view, unless the user is at work on a range."""
        self.understood = Understood(**vars(survey))
        kept = {name: offer for name, offer in self.offers.items() if name in self.answers or survey.refusal}
        self.offers = kept | {offer.name: offer for offer in survey.offers}
        if survey.choices:
            self.blocks = survey.choices.blocks
        if survey.refusal and survey.refusal.place and self.picked is None:
            self.show(survey.refusal.place)

    def show(self, place: Place) -> None:
        sheets = [(grid.file, grid.sheet) for grid in self.understood.grids]
        if (place.file, place.sheet) in sheets:
            self.sheet = sheets.index((place.file, place.sheet))
            self.top = 1 if place.top <= _ROWS_IN_SIGHT else place.top - 3
            self.left = 1 if place.left <= _COLUMNS_IN_SIGHT else place.left - 2
