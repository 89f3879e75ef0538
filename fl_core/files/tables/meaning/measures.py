"""Brings the tables to one unit of length and one period. Files in one unit keep their numbers."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from fl_core.files.options import Context
from fl_core.files.tables.headings import floor_setting, words_of
from fl_core.files.tables.sheet import Cell
from fl_core.files.tables.table import Chart, Listing, Table
from fl_core.files.tables.units import IN_A_YEAR, length_in, money_in, per_length_in, period_in
from fl_core.model.units import factor, length_unit

_LENGTHS = """length width height dimensions min_side x y right top centre_x centre_y distance io_points
    io_length io_width covers_x covers_y pin_x pin_y pin_width pin_height existing_x existing_y
    existing_width existing_height start_x start_y end_x end_y aisle_width diameter"""
_POWERS = dict.fromkeys(_LENGTHS.split(), 1) | {"area": 2, "unit_cost": -1}


class _Measure(NamedTuple):
    """Cells in one `unit`, if that is named: those under `keys` in each of the `holders`."""

    unit: str | None
    power: int
    first: Cell
    holders: list[dict[Any, Cell]]
    keys: Iterable[Any]

    def scale(self, by: float) -> None:
        for holder in self.holders:
            holder.update({key: holder[key]._replace(scale=by) for key in self.keys if key in holder})


def settle_lengths(tables: list[Table], declared: str | None, context: Context) -> str | None:
    """The problem's unit of length, to which every cell is now scaled."""
    ordered = sorted(tables, key=lambda table: table.kind != "departments")
    measures = [measure for table in ordered for measure in _measures(table)]
    named = list(dict.fromkeys(measure.unit for measure in measures if measure.unit))
    if declared and not length_unit(declared):
        return declared
    usual = length_unit(declared) or ("m" if "m" in named else next(iter(named), None))
    target = context.choose("length_unit", usual) if usual else context.options.get("length_unit")
    if usual is None or target is None:
        return target
    told: dict[str, Cell] = {}
    for measure in measures:
        if (unit := measure.unit or usual) != target and (measure.unit or measure.power > 0):
            measure.scale(factor(unit, target) ** measure.power)
            told.setdefault(unit, measure.first)
    for unit, cell in told.items():
        cell.note(f"Figures in {unit}, as at {cell.place}, are converted to {target}.", "length_unit")
    if told and (bare := next((m for m in measures if not m.unit and m.power > 0), None)):
        bare.first.assume(f"Figures without a unit, as at {bare.first.place}, are taken to be in {usual}.")
    return declared if declared and target == usual else target


def _measures(table: Table) -> Iterator[_Measure]:
    if isinstance(table, Chart) and table.kind in ("distances", "costs"):
        read, power = (length_in, 1) if table.kind == "distances" else (per_length_in, -1)
        unit = next(filter(None, map(read, table.titles[:-1])), None)
        yield _Measure(unit, power, table.corner, [table.cells], list(table.cells))
    elif isinstance(table, Listing) and table.kind == "settings":
        for record in table.records:
            name, key = table.cell(record, "setting"), table.value_key
            words = set(words_of(name.text[:80]))
            if key in record and (floor_setting(name.text) or words & {"clearance", "aisle"}):
                yield _Measure(length_in(record[key].text) or length_in(name.text), 1, name, [record], [key])
    elif isinstance(table, Listing):
        columns = [(role, cells) for role in table.roles if role in _POWERS and (cells := table.column(role))]
        units = {
            role: per_length_in(table.heading(role))
            if role == "unit_cost"
            else length_in(table.heading(role)) or length_in(cells[0].text)
            for role, cells in columns
        }
        shared = next((unit for role, unit in units.items() if unit and _POWERS[role] == 1), None)
        for role, cells in columns:
            unit = units[role] or (shared if _POWERS[role] == 1 else None)
            yield _Measure(unit, _POWERS[role], cells[0], table.records, table.roles[role][:1])


def settle_period(tables: list[Table]) -> str | None:
    """The period of the first of these tables of amounts, to which the others are now scaled."""
    measures = []
    for table in tables:
        if isinstance(table, Chart):
            period = next(filter(None, map(period_in, table.titles[:-1])), None)
            measures.append(_Measure(period, 1, table.corner, [table.cells], list(table.cells)))
        elif isinstance(table, Listing) and "amount" in table.roles:
            period = period_in(table.heading("amount"))
            measures.append(_Measure(period, 1, table.corner, table.records, table.roles["amount"]))
    target = next((measure.unit for measure in measures if measure.unit), None)
    for measure in measures:
        amounts = f"The amounts at {measure.first.place} are per {measure.unit}"
        if measure.unit in (None, target):
            continue
        if measure.unit not in IN_A_YEAR or target not in IN_A_YEAR:
            raise measure.first.error(
                f"{amounts}, and others are per {target}: give them all for one period."
            )
        measure.scale(by := IN_A_YEAR[measure.unit] / IN_A_YEAR[target])
        measure.first.note(f"{amounts}, and are multiplied by {by:.4g} to be per {target}.")
    return target


def money_of(tables: list[Table]) -> str | None:
    """The currency of the costs that are used. Several are named, since there is no rate to convert by."""
    texts: list[tuple[str, Cell]] = []
    for table in tables:
        if isinstance(table, Chart) and table.used and table.kind == "costs":
            texts += [(text, table.corner) for text in table.titles[:-1]]
            texts += [(cell.text, cell) for cell in list(table.cells.values())[:5]]
        elif isinstance(table, Listing) and table.used:
            for role in ("unit_cost", "fixed_cost", "move_cost", "door_cost"):
                texts += [(f"{table.heading(role)} {cell.text}", cell) for cell in table.column(role)[:1]]
    found = {money: cell for text, cell in texts if (money := money_in(text))}
    if len(found.keys() - {"$"} if "USD" in found else found) > 1:
        cell = list(found.values())[-1]
        cell.assume(f"Costs are in {' and '.join(found)}, as at {cell.place}, and are added up unconverted.")
        return None
    return next(iter(found), None)
