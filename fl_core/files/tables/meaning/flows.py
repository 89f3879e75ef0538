"""Gathers the flows from charts, lists and routings, with their unit costs and handling systems."""

from collections.abc import Iterator
from dataclasses import replace

from fl_core.files.limits import MAX_FLOWS, too_many_flows
from fl_core.files.options import Context
from fl_core.files.tables.labels import Label, Names, key_of
from fl_core.files.tables.meaning import charts
from fl_core.files.tables.meaning.charts import Pair
from fl_core.files.tables.meaning.fields import METRIC_NAMES, metric_in
from fl_core.files.tables.meaning.kinds import SOURCES
from fl_core.files.tables.meaning.measures import settle_period
from fl_core.files.tables.meaning.routings import pairs_in, routing_steps, settle_steps
from fl_core.files.tables.meaning.volumes import Volumes, amount_of, settle_amount
from fl_core.files.tables.numbers import grade_of, is_number
from fl_core.files.tables.sheet import Cell
from fl_core.files.tables.table import Chart, Listing, Record, Table, charts_of, disuse, lists_of, use
from fl_core.model.parts import Apart, Flow, HandlingSystem
from fl_core.model.values import MAX_NUMBER, MIN_SIZE


class Flows:
    """The flows so far. With `verbatim`, as in our own workbooks, each row stays a flow of its own.

    With `loops`, a flow may end where it starts.
    """

    def __init__(self, names: Names, context: Context, metric: str, verbatim: bool, loops: bool) -> None:
        self.names, self.context, self.metric, self.verbatim, self.loops = (
            names,
            context,
            metric,
            verbatim,
            loops,
        )
        self.flows: list[Flow] = []
        self.apart: dict[frozenset[str], Apart] = {}
        self.systems: dict[str, HandlingSystem] = {}
        self.period: str | None = None
        self._devices = Names("handling system")
        self._scales: list[Listing] = []
        self._scale: dict[str, float] = {}
        self._position: dict[Flow, int] = {}

    def add_tables(self, tables: list[Table]) -> None:
        """Read each table of flows that counts, and then the charts of unit costs and devices."""
        for table in lists_of(tables, "systems"):
            self._add_systems(table)
        self._scales = lists_of(tables, "scale")
        sources = self._sources([table for table in tables if table.kind in SOURCES])
        volumes = {}
        for table in lists_of(sources, "flows", "routings"):
            if table.kind == "routings":
                settle_steps(table)
                volumes[table] = Volumes(table, lists_of(tables, "products"), self.context)
            else:
                settle_amount(table)
        self.period = settle_period([*sources, *dict.fromkeys(t for v in volumes.values() for t in v.tables)])
        for source in sources:
            if isinstance(source, Chart):
                self._add_chart(source)
            elif isinstance(source, Listing) and source.kind == "flows":
                self._add_list(source)
            elif isinstance(source, Listing) and (source.kind == "pairs" or "rating" in source.roles):
                self._add_pairs(source)
            elif isinstance(source, Listing):
                for start, end, trips, record in routing_steps(source, volumes[source], self.names):
                    self._add(self._flow(source, record, (start, end), trips))
        for chart in charts_of(tables, "costs", "devices"):
            self._apply(chart)

    def _sources(self, tables: list[Table]) -> list[Table]:
        if len(tables) < 2:
            return tables
        places, second = " and at ".join(str(table.corner.place) for table in tables[:4]), tables[1]
        choice = second.corner.ask("tables", f"There are tables of flows at {places}.")
        if choice in ("costs", "distances"):
            if not isinstance(second, Chart) or choice == "distances":
                raise second.corner.error(
                    f"The table at {second.corner.place} cannot hold the {choice}: say what each is."
                )
            second.kind = "costs"
            tables.remove(second)
        return tables[:1] if choice == "first" else tables[-1:] if choice == "last" else tables

    def _add_systems(self, table: Listing) -> None:
        table.claim()
        for record in table.records:
            cells = [table.cell(record, role) for role in ("system", "code", "description")]
            if not (cells := [cell for cell in cells if not cell.blank]):
                raise next(iter(record.values())).refusal(
                    ", in a row without a name: name the handling system."
                )
            name = self._devices.add(Label(cells[0], tuple(cell.text for cell in cells)))
            cost, width = table.cell(record, "unit_cost"), table.cell(record, "aisle_width")
            self.systems[name] = HandlingSystem(
                name,
                metric_in(table.cell(record, "metric")) or self.metric,
                1 if cost.blank else cost.number(),
                aisle_width=None if width.blank else width.number(MIN_SIZE),
            )
            self._devices.closed = True

    def _stated_scale(self) -> dict[str, float]:
        stated = {}
        for table in self._scales:
            for record in table.records:
                grade, value = grade_of(table.cell(record, "rating").value), table.cell(record, "amount")
                if grade and is_number(value.value):
                    stated[grade[0]], table.used = value.number(-MAX_NUMBER), True
                    use(
                        row[key]
                        for row in (table.heads, record)
                        for role in ("rating", "amount")
                        if (key := table.roles[role][0]) in row
                    )
        return stated

    def _add(self, flow: Flow) -> None:
        """Flows that differ only in their amounts become one."""
        kind = replace(flow, amount=0)
        if self.verbatim or flow.fixed_cost:
            self.flows.append(flow)
        elif (position := self._position.get(kind)) is not None:
            self.flows[position] = replace(flow, amount=self.flows[position].amount + flow.amount)
        elif flow.amount:
            self._position[kind] = len(self.flows)
            self.flows.append(flow)
        if len(self.flows) > MAX_FLOWS:
            raise too_many_flows("The problem")

    def _amount(self, pair: Pair, cell: Cell) -> float:
        """A number, or the value of a rating."""
        if (grade := grade_of(cell.value)) is None:
            return cell.number()
        self._scale = self._scale or charts.scale_of(self.context, self._stated_scale())
        if grade[0] == "X":
            self.apart.setdefault(frozenset(pair), Apart(*pair))
        return self._scale[grade[0]]

    def _add_chart(self, chart: Chart) -> None:
        cells = charts.without_crossed_half(
            charts.pairs_of(chart, self.names, self.context, self.loops), chart
        )
        letters = any(grade_of(cell.value) not in (None, "X") for cell in cells.values())
        if letters:
            cells = charts.ratings_only(cells, chart)
        amounts = {pair: amount for pair, cell in cells.items() if (amount := self._amount(pair, cell))}
        way = "column to row" if charts.direction_of(chart, self.context) == "columns" else "row to column"
        kind = "relationship" if letters else "from-to"
        subject = f"The {kind} chart at {chart.corner.place} reads from {way}, and"
        triangular = charts.is_triangular(chart, list(amounts), self.names)
        for pair in charts.describe(amounts, subject, chart.corner, triangular):
            self._add(Flow(*pair, amounts[pair]))

    def _system(self, cell: Cell) -> str | None:
        if cell.blank:
            return None
        name = self._devices.resolve(Label.of(cell))
        if name not in self.systems:
            self.systems[name] = HandlingSystem(name, METRIC_NAMES.get(key_of(name), self.metric))
            cell.assume(
                f"{name[:60]!r} travels {self.systems[name].metric} at a unit cost of 1; "
                "a table with the headings System, Metric and Unit cost changes that."
            )
        return name

    def _flow(self, table: Listing, record: Record, pair: Pair, amount: float) -> Flow:
        cost = table.cell(record, "unit_cost")
        return Flow(
            *pair,
            amount,
            metric=metric_in(table.cell(record, "metric")),
            system=self._system(table.cell(record, "system")),
            unit_cost=None if cost.blank else cost.number(),
            fixed_cost=table.cell(record, "fixed_cost").number(),
            source_point=table.cell(record, "from_point").text or None,
            target_point=table.cell(record, "to_point").text or None,
        )

    def _add_pairs(self, table: Listing) -> None:
        """Pairs under the letter of their rating, or beside it."""
        table.claim()
        rated = [(cell, cell._replace(value=letter)) for letter in "AEIOUX" for cell in table.column(letter)]
        rated += [
            (table.cell(r, "routing"), table.cell(r, "rating"))
            for r in table.records
            if "rating" in table.roles
        ]
        seen: dict[frozenset[str], Cell] = {}
        for cell, rating in rated:
            for pair in pairs_in(cell, self.names):
                if (first := seen.setdefault(frozenset(pair), rating)).text != rating.text:
                    raise cell.refusal(f", but that pair is rated {first.text} in {first.address}: keep one.")
                if first is not rating:
                    cell.assume(f"{cell.place} repeats a pair of {first.address}, and counts again.")
                self._add(Flow(*pair, self._amount(pair, rating)))
        table.corner.note(f"The table at {table.corner.place} lists rated pairs, each of which counts once.")

    def _add_list(self, table: Listing) -> None:
        corner = table.corner
        if not {"amount", "rating"} & set(table.roles):
            raise corner.error(f"The list of flows at {corner.place} has no amounts: add a column Amount.")
        table.claim()
        if table.column("unit_cost") and table.heads and not self.verbatim:
            corner.note(
                f"The column {table.heading('unit_cost')[:40]!r} at {corner.place} holds the unit costs."
            )
        alike: dict[tuple[Flow, str], list[tuple[int, Flow, Record]]] = {}
        for number, (flow, record) in enumerate(self._listed(table)):
            key = replace(flow, amount=0), table.cell(record, "product").text
            alike.setdefault(key, []).append((number, flow, record))
        flows = [
            flow
            for _, flow, _ in sorted(row for rows in alike.values() for row in self._counted(table, rows))
        ]
        amounts: dict[Pair, float] = {}
        for flow in flows:
            amounts[flow.source, flow.target] = amounts.get((flow.source, flow.target), 0) + flow.amount
        kept = set(charts.describe(amounts, f"The list of flows at {corner.place}", corner))
        for flow in flows:
            if (flow.source, flow.target) in kept:
                self._add(flow)

    def _listed(self, table: Listing) -> Iterator[tuple[Flow, Record]]:
        role, start = "amount" if "amount" in table.roles else "rating", None
        for record in table.records:
            cell, end, amount = (table.cell(record, part) for part in ("from", "to", role))
            if cell.value is None and end.value is None:
                self.context.unread(f"the row at {amount.place}, which names no departments", amount.place)
                disuse(record.values())
                continue
            if cell.value is None and start is not None:
                table.corner.assume(
                    f"In the list at {table.corner.place}, an empty From repeats the one before."
                )
            if amount.blank:
                holds = "is empty" if amount.value is None else f"holds {amount.text!r}"
                amount.assume(f"{amount.place} {holds}, which counts as 0: that row gives no flow.")
            start = cell if cell.value is not None or start is None else start
            pair = self.names.resolve(Label.of(start)), self.names.resolve(Label.of(end))
            total = (
                amount_of(table, record)
                if len(table.roles[role]) > 1 and role == "amount"
                else self._amount(pair, amount)
            )
            flow = self._flow(table, record, pair, total * _share(table, record))
            if (flow.source, flow.source_point) == (flow.target, flow.target_point) and not self.loops:
                if flow.amount:
                    self.context.unread(f"the flow at {cell.place}, which starts where it ends", cell.place)
                    disuse(record.values())
            elif flow.amount or flow.fixed_cost or self.verbatim:
                yield flow, record

    def _counted(
        self, table: Listing, rows: list[tuple[int, Flow, Record]]
    ) -> list[tuple[int, Flow, Record]]:
        """Of rows for the same pair and product, those that the user says."""
        if len(rows) == 1:
            return rows
        flow, first, second = rows[0][1], table.cell(rows[0][2], "to"), table.cell(rows[1][2], "to")
        doubt = f"{second.place} repeats the flow from {flow.source} to {flow.target} of {first.address}."
        choice = self.context.choose("repeats", "add") if self.verbatim else second.ask("repeats", doubt)
        second.note(f"{doubt} {'They are added up' if choice == 'add' else f'Only the {choice} counts'}.")
        if choice == "add":
            return rows
        kept = rows[0 if choice == "first" else -1]
        disuse(cell for row in rows if row is not kept for cell in row[2].values())
        return [kept]

    def _apply(self, chart: Chart) -> None:
        """Give each flow its unit cost or its device. An entry serves both ways, unless each has one."""
        cells = charts.pairs_of(chart, self.names, self.context)
        filled = [pair for pair, cell in cells.items() if not is_number(cell.value) or cell.number()]
        if charts.is_triangular(chart, filled, self.names):
            cells = {pair: cells[pair] for pair in filled}
        given = "unit cost" if chart.kind == "costs" else "handling system"
        chart.corner.note(f"The chart at {chart.corner.place} gives each flow's {given}.")
        for k, flow in enumerate(self.flows):
            cell = cells.get((flow.source, flow.target)) or cells.get((flow.target, flow.source))
            if chart.kind == "costs":
                self.flows[k] = replace(flow, unit_cost=cell.number() if cell else 0.0)
                if not self.flows[k].unit_cost:
                    chart.corner.assume(
                        f"It has no cost from {flow.source!r} to {flow.target!r}: that flow is free."
                    )
            elif cell and cell.text != "0":
                self.flows[k] = replace(flow, system=self._system(cell))


def _share(table: Listing, record: Record) -> float:
    """The trips for each unit of a row's amount."""
    batch, factor = table.cell(record, "batch"), table.cell(record, "factor")
    return (1 if factor.blank else factor.number()) / (1 if batch.blank else batch.number(1e-9))
