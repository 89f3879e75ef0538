"""The one reader behind the command line, the library and the page."""

import itertools
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PurePath

from fl_core.errors import InputError, counted
from fl_core.files import limits
from fl_core.files.building import Building, NoOutline, read_building, with_building
from fl_core.files.choices import Block, Choices
from fl_core.files.contents import Contents, File, split_drawings
from fl_core.files.options import OPTIONS, Context
from fl_core.files.outcome import Grid, Reading, Survey
from fl_core.files.remarks import Ambiguity, Offer, Refusal, Remark
from fl_core.files.shapes import printable
from fl_core.files.tables.blocks.chosen import block_of
from fl_core.files.tables.blocks.find import find_tables
from fl_core.files.tables.blocks.follow import follow
from fl_core.files.tables.labels import Names, key_of
from fl_core.files.tables.ledger import account
from fl_core.files.tables.meaning.assemble import NothingFound, assemble
from fl_core.files.tables.meaning.floor import floor_option
from fl_core.files.tables.meaning.measures import settle_lengths
from fl_core.files.tables.meaning.qaplib import qaplib_problem
from fl_core.files.tables.meaning.rectangles import layout_in, layout_tables
from fl_core.files.tables.table import Faulty, Table, lists_of
from fl_core.model.fit import check_fit
from fl_core.model.layout import Layout
from fl_core.model.problem import Problem

FilePath = str | os.PathLike[str]


def read(
    files: Iterable[File], options: Mapping[str, str] | None = None, blocks: Sequence[Block] = ()
) -> Reading:
    """The problem in files, each a name with bytes or text, and a statement of what was understood.

    `blocks` say what ranges of cells are. A file of saved choices may be among the files. Raises `Ambiguity`
    where one of the `options` must decide, and `InputError` for any other fault.
    """
    return _Reader().read(files, Choices(options or {}, tuple(blocks)))


def survey(
    files: Iterable[File], options: Mapping[str, str] | None = None, blocks: Sequence[Block] = ()
) -> Survey:
    """As `read`, but a refusal is returned, along with the cells and the tables found so far."""
    reader, reading, refusal = _Reader(), None, None
    try:
        reading = reader.read(files, Choices(options or {}, tuple(blocks)))
    except InputError as error:
        refusal = error.remark if isinstance(error, Refusal) else Remark("refusal", str(error))
        reader.building = error.building if isinstance(error, NoOutline) else reader.building
        if isinstance(error, Ambiguity):
            reader.context.offers[error.offer.name] = error.offer
    return Survey(
        reading,
        refusal,
        tuple(Grid(sheet.file, sheet.title, sheet.filled) for sheet in reader.found.sheets),
        reader.blocks(finished=reading is not None),
        reader.offers(),
        reader.choices,
        reader.building,
    )


def read_layout(
    files: Iterable[File], options: Mapping[str, str] | None = None, problem: Problem | None = None
) -> Layout:
    """The layout in a layout file, a report, or any table of rectangles or sites.

    With its `problem`, names are spelt and lengths are measured as they are there.
    """
    reader = _Reader(only_layout=True)
    reader.open(files, Choices(options or {}))
    if layout := reader.layout(problem):
        return layout
    for table in reader.tables:
        if isinstance(table, Faulty):
            raise table.error
    raise InputError(
        f"{', '.join(reader.found.names)} holds no layout: "
        "give a table headed Department, x, y, Width and Height."
    )


def load_problem(path: FilePath, *more: FilePath, **options: str) -> Problem:
    """The problem in a problem file, or in one or more spreadsheets. `options` are those of `read`."""
    return read(map(open_file, (path, *more)), options).problem


def load_layout(path: FilePath, **options: str) -> Layout:
    """The layout in a layout file, a report, or any table of rectangles."""
    return read_layout([open_file(path)], options)


def open_file(path: FilePath) -> File:
    """A file's name and bytes; of one that is too large, just enough to show that."""
    try:
        with Path(path).open("rb") as stream:
            return str(path), stream.read(limits.MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"There is no file {path}: check its name and its folder.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', error)}. Name a file.") from None


class _Reader:
    """One reading, whose steps leave their results here, so that they can be shown after a refusal."""

    def __init__(self, only_layout: bool = False) -> None:
        self.context = Context({})
        self.found = Contents(self.context, only_layout)
        self.tables: list[Table] = []
        self.choices: Choices | None = None
        self.building: Building | None = None

    def open(self, files: Iterable[File], choices: Choices) -> None:
        """From files to tables."""
        drawings, others = split_drawings(files)
        data = []
        for name, content in others:
            if (saved := Choices.load(content)) is None:
                data.append((name, content))
            else:
                choices = saved.updated(choices)
        context = self.context = self.found.context = Context(choices.options)
        for name, content in drawings:
            self.building = read_building(name, content, context.options)
            self.found.floor = self.building.floor
        if not data:
            said = "".join(f"{note} " for note in (self.building.notes if self.building else ()))
            raise InputError(
                f"{said}Add the departments and flows." if said else "No file is given: name at least one."
            )
        self.found.floor = self.found.floor or floor_option(context)
        self.found.add(data)
        sheets = self.found.sheets
        chosen = list(filter(None, (follow(block, sheets) for block in choices.blocks)))
        self.choices = Choices(dict(context.options), tuple(block for _, block in chosen))
        for sheet in sheets:
            if sheet.form == "qaplib" and all(sheet is not other for other, _ in chosen):
                self.found.problems.append(qaplib_problem(sheet))
        self.tables = find_tables(sheets, chosen)

    def read(self, files: Iterable[File], choices: Choices) -> Reading:
        self.open(files, choices)
        found, context = self.found, self.context
        if found.layouts and not found.problems and not self.tables:
            raise InputError(f"{found.names[0]} is a layout, not a problem: give the problem's file too.")
        problem, layout = self._whole() if found.problems else self._assembled()
        if self.building:
            problem, layout, self.building = with_building(problem, layout, self.building, context.options)
            for note in self.building.notes:
                context.note(note)
        unused = [place for sheet in found.sheets for place in account(sheet, self.tables)]
        if self.tables or self.building:
            _warn(problem, context)
        remarks = (Remark("read", _headline(problem)), *context.remarks)
        notes = tuple(remark.sentence() for remark in remarks)
        assert self.choices is not None
        blocks = self.blocks(finished=True)
        return Reading(
            problem, layout, notes, self.offers(), remarks, blocks, tuple(unused), self.choices, self.building
        )

    def _assembled(self) -> tuple[Problem, Layout | None]:
        name, hall = (
            PurePath(self.found.names[0]).stem or "problem",
            self.building.floor if self.building else None,
        )
        try:
            problem, layout = assemble(self.tables, name, self.context, hall)
        except NothingFound as error:
            for sheet in self.found.sheets:
                account(sheet, self.tables)
            unused = [remark for remark in self.context.remarks if remark.kind == "unused"][:3]
            text = " ".join([str(error), *(remark.text for remark in unused)])
            raise Refusal(text, next((remark.place for remark in unused), None)) from None
        return problem, _respelt(self.found.layouts[-1], problem) if self.found.layouts else layout

    def _whole(self) -> tuple[Problem, Layout | None]:
        """A problem file, perhaps with a layout for it."""
        problem, *others = self.found.problems
        if others or (self.tables and not layout_tables(self.tables)):
            names = ", ".join(self.found.names)
            raise InputError(f"One of {names} holds a whole problem: give it without the others.")
        if floor := floor_option(self.context, problem.units.length):
            problem = replace(problem, floor=floor)
        return problem, self.layout(problem)

    def layout(self, problem: Problem | None) -> Layout | None:
        if tables := layout_tables(self.tables):
            aisles = lists_of(self.tables, "aisles")
            for table in aisles:
                table.drop_foreign()
            settle_lengths([tables[0], *aisles], problem.units.length if problem else None, self.context)
            layout = layout_in(tables[0], Names(), aisles)
        elif self.found.layouts:
            layout = self.found.layouts[-1]
        else:
            return None
        return _respelt(layout, problem) if problem else layout

    def blocks(self, finished: bool) -> tuple[Block, ...]:
        """Once a reading has `finished`, a table that was not used shows as one to ignore."""
        found = ((table, block_of(table)) for table in self.tables)
        return tuple(
            Block("ignore", block.cells, block.file, block.sheet)
            if finished and not table.used and not table.chosen
            else block
            for table, block in found
            if block
        )

    def offers(self) -> tuple[Offer, ...]:
        offers = dict(self.context.offers)
        if self.building:
            offers.pop("floor", None)
            for name, (value, choices) in self.building.choices.items():
                offers[name] = replace(OPTIONS[name], value=value, choices=choices)
        return tuple(offers.values())


def _respelt(layout: Layout, problem: Problem) -> Layout:
    """A table cannot hold every name as it is: line breaks and double spaces become single spaces."""
    exact = {d.name for d in problem.departments}
    spelt = {key_of(printable(d.name)): d.name for d in problem.departments}
    placed = (
        p if p.name in exact else replace(p, name=spelt.get(key_of(p.name), p.name))
        for p in layout.departments
    )
    return replace(layout, departments=tuple(placed))


def _headline(problem: Problem) -> str:
    unit = f" {problem.units.length}" if problem.units.length else ""
    if problem.sites:
        where = f"{len(problem.sites):,} given sites"
    elif problem.floor:
        where = f"a floor of {problem.floor.width:g} x {problem.floor.height:g}{unit}"
    else:
        where = "an open floor"
    count, fixed = len(problem.departments), sum(d.fixed_size for d in problem.departments)
    kind = (
        " of fixed size"
        if fixed == count
        else f", {fixed:,} of them of fixed size"
        if fixed
        else " given by area"
    )
    area, total = sum(d.footprint for d in problem.departments), sum(flow.amount for flow in problem.flows)
    sizes = f"{kind} ({area:,.10g}{unit and unit + '²'} in all)" if area else ""
    period = f" per {problem.units.period}" if problem.units.period else ""
    apart = f" Pairs to keep apart: {len(problem.apart)}." if problem.apart else ""
    return (
        f"Read {counted(count, 'department')}{sizes} and "
        f"{counted(len(problem.flows), 'flow')} ({total:,.10g}{period} in all), on {where}.{apart}"
    )


def _warn(problem: Problem, context: Context) -> None:
    """Say what may be a slip, though it is no fault of the files."""
    ends = {name for flow in problem.flows for name in (flow.source, flow.target)}
    if idle := list(itertools.islice((d.name for d in problem.departments if d.name not in ends), 13)):
        context.assume(f"No flow starts or ends at: {', '.join(idle[:12])}{', ...' * (len(idle) > 12)}.")
    by_area = [d for d in problem.departments if d.area is not None and not problem.sites]
    if by_area and not any(d.max_aspect or d.min_side for d in by_area):
        context.assume(
            "Shapes have no limit, so departments may come out thin; a column Max aspect sets one."
        )
    try:
        check_fit(problem)
    except InputError as error:
        context.assume(str(error))
