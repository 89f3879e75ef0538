"""Gathers the flows from charts, lists and routings, with their unit costs and handling systems."""

from dataclasses import replace

from fl_core.errors import InputError, suggest
from fl_core.files.limits import MAX_FLOWS
from fl_core.files.options import Context
from fl_core.files.tables import charts
from fl_core.files.tables.charts import Pair
from fl_core.files.tables.headings import topic_of
from fl_core.files.tables.labels import Label, Names, key_of
from fl_core.files.tables.numbers import grade_of, is_number
from fl_core.files.tables.routings import Record, routing_steps
from fl_core.files.tables.sheet import Cell
from fl_core.files.tables.table import Chart, Listing, Table
from fl_core.model.parts import Apart, Flow, HandlingSystem
from fl_core.model.validation import METRICS

_METRICS = {metric: metric for metric in METRICS} | {
    "manhattan": "rectilinear",
    "rectangular": "rectilinear",
    "straight line": "euclidean",
    "tchebychev": "chebyshev",
    "chebychev": "chebyshev",
}


def metric_in(cell: Cell) -> str | None:
    if cell.blank:
        return None
    if key_of(cell.text) not in _METRICS:
        raise cell.refusal(f", which is no metric. {suggest(cell.text, METRICS)}")
    return _METRICS[key_of(cell.text)]


def settle_amount(table: Listing, context: Context) -> None:
    """Leave one column with the role "amount", if any: the only one that can be, or the user's choice."""
    named = table.roles.get("amount", [])
    others = (
        []
        if named or "rating" in table.roles
        else table.roles.get("other", []) + table.roles.get("total", [])
    )
    if table.kind == "flows" and not (named or others or "rating" in table.roles):
        others = table.roles.pop("unit_cost", [])
    numeric = [
        c
        for c in others
        if any(is_number(r[c].value) or grade_of(r[c].value) for r in table.records if c in r)
    ]
    if len(columns := named or numeric) > 1:
        heads = {table.heads[c].text: c for c in columns}
        doubt = f"The table at {table.corner.place} has several columns that may hold the amounts."
        choice = context.ask("amount", doubt, tuple((head, head) for head in heads))
        if not (columns := [c for head, c in heads.items() if key_of(head) == key_of(choice)]):
            raise InputError(f"{doubt} None is called {choice!r:.60}. {suggest(choice, heads)}")
    if columns:
        table.roles["other"] = [c for c in table.roles.get("other", []) + named if c not in columns]
        table.roles["amount"] = columns[:1]
        if columns != named:
            context.note(f"The amounts are in the column {table.heads[columns[0]].text[:60]!r}.")


class Flows:
    """The flows so far. With `verbatim`, as in our own workbooks, each row stays a flow of its own."""

    def __init__(self, names: Names, context: Context, metric: str, verbatim: bool) -> None:
        self.names, self.context, self.metric, self.verbatim = names, context, metric, verbatim
        self.flows: list[Flow] = []
        self.apart: dict[frozenset[str], Apart] = {}
        self.systems: dict[str, HandlingSystem] = {}
        self.stated_scale: dict[str, float] = {}
        self._devices = Names("handling system")
        self._scale: dict[str, float] = {}
        self._position: dict[Flow, int] = {}

    def add_systems(self, table: Listing) -> None:
        for record in table.records:
            cells = [table.cell(record, role) for role in ("system", "name", "code", "description")]
            if not (cells := [cell for cell in cells if not cell.blank]):
                raise next(iter(record.values())).refusal(
                    ", in a row without a name: name the handling system."
                )
            name = self._devices.add(Label(cells[0], tuple(cell.text for cell in cells)))
            cost, metric = table.cell(record, "unit_cost"), metric_in(table.cell(record, "metric"))
            self.systems[name] = HandlingSystem(
                name, metric or self.metric, 1 if cost.blank else cost.number()
            )
            self._devices.closed = True

    def add_tables(self, tables: list[Table], products: list[Listing]) -> None:
        """Sort the charts by what they hold, and read each table that counts."""
        holds = [(t, charts.contents_of(t) if isinstance(t, Chart) else "flows") for t in tables]
        sources = [table for table, what in holds if what == "flows"]
        if not sources:  # a title misled, as "Material handling cost study" would
            sources += [t for t in tables if isinstance(t, Chart) and _may_be_flows(t)][:1]
        rest = [(t, what) for t, what in holds if isinstance(t, Chart) and all(t is not s for s in sources)]
        if len(sources) > 1:
            places = " and at ".join(table.corner.place for table in sources[:4])
            choice = self.context.ask("tables", f"There are tables of flows at {places}.")
            if choice == "costs":
                if not isinstance(second := sources.pop(1), Chart):
                    raise InputError(
                        f"The table at {second.corner.place} is no chart: add a column Unit cost."
                    )
                rest.append((second, "costs"))
            sources = sources[:1] if choice == "first" else sources[-1:] if choice == "last" else sources
        for table in sources:
            if isinstance(table, Chart):
                self._add_chart(table)
            elif table.kind == "routings":
                self._add_routings(table, products)
            else:
                self._add_list(table)
        for chart, what in rest:
            if what == "distances":
                self.context.unread(f"the distances at {chart.corner.place}, since the layout decides them")
            else:
                self._apply(chart, what)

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
            raise InputError(
                f"There are more than {MAX_FLOWS:,} flows, which is the limit: drop the smallest."
            )

    def _amount(self, pair: Pair, cell: Cell) -> float:
        """A number, or the value of a rating."""
        if (grade := grade_of(cell.value)) is None:
            return cell.number()
        self._scale = self._scale or charts.scale_of(self.context, self.stated_scale)
        if grade[0] == "X":
            self.apart.setdefault(frozenset(pair), Apart(*pair))
        return self._scale[grade[0]]

    def _add_chart(self, chart: Chart) -> None:
        cells = charts.without_crossed_half(charts.pairs_of(chart, self.names, self.context), chart)
        letters = any(grade_of(cell.value) not in (None, "X") for cell in cells.values())
        if letters:
            cells = charts.ratings_only(cells, chart, self.context)
        amounts = {pair: amount for pair, cell in cells.items() if (amount := self._amount(pair, cell))}
        way = "column to row" if charts.direction_of(chart, self.context) == "columns" else "row to column"
        kind = "relationship" if letters else "from-to"
        subject = f"The {kind} chart at {chart.corner.place} reads from {way}, and"
        triangular = charts.is_triangular(chart, list(amounts), self.names)
        for pair in charts.describe(amounts, subject, self.context, triangular):
            self._add(Flow(*pair, amounts[pair]))

    def _system(self, cell: Cell) -> str | None:
        if cell.blank:
            return None
        name = self._devices.resolve(Label.of(cell))
        if name not in self.systems:
            self.systems[name] = HandlingSystem(name, _METRICS.get(key_of(name), self.metric))
            self.context.note(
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

    def _add_routings(self, table: Listing, products: list[Listing]) -> None:
        for other in (table, *products):
            if other is not table or not products:
                settle_amount(other, self.context)
        for source, target, trips, record in routing_steps(table, products, self.names, self.context):
            self._add(self._flow(table, record, (source, target), trips))

    def _add_list(self, table: Listing) -> None:
        settle_amount(table, self.context)
        role = "amount" if "amount" in table.roles else "rating"
        if role not in table.roles:
            raise InputError(
                f"The list of flows at {table.corner.place} has no amounts: add a column Amount."
            )
        flows: list[Flow] = []
        seen: dict[tuple[Flow, str], Cell] = {}
        start = None
        for record in table.records:
            cell, end, amount = (table.cell(record, part) for part in ("from", "to", role))
            if cell.value is None and end.value is None:
                if not amount.blank:
                    self.context.unread(
                        f"{amount.text[:40]} in {amount.place}, whose row names no departments"
                    )
                continue
            if cell.value is None and start is not None:
                self.context.note(
                    f"In the list at {table.corner.place}, an empty From repeats the one before."
                )
            if amount.value is None:
                self.context.note(f"{amount.place} is empty, and counts as 0.")
            start = cell if cell.value is not None or start is None else start
            pair = self.names.resolve(Label.of(start)), self.names.resolve(Label.of(end))
            flow = self._flow(table, record, pair, self._amount(pair, amount) * _share(table, record))
            if (flow.source, flow.source_point) == (flow.target, flow.target_point):
                if flow.amount:
                    self.context.note(f"The flow at {cell.place} starts where it ends, and is not counted.")
            elif (flow.amount or flow.fixed_cost or self.verbatim) and self._counts(
                flow, table, record, seen
            ):
                flows.append(flow)
        amounts: dict[Pair, float] = {}
        for flow in flows:
            amounts[flow.source, flow.target] = amounts.get((flow.source, flow.target), 0) + flow.amount
        kept = set(charts.describe(amounts, f"The list of flows at {table.corner.place}", self.context))
        for flow in flows:
            if (flow.source, flow.target) in kept:
                self._add(flow)

    def _counts(self, flow: Flow, table: Listing, record: Record, seen: dict[tuple[Flow, str], Cell]) -> bool:
        """A row that repeats a pair counts if it is for another product; otherwise the user decides."""
        cell = table.cell(record, "to")
        first = seen.setdefault((replace(flow, amount=0), table.cell(record, "product").text), cell)
        if first is cell:
            return True
        doubt = f"{cell.place} repeats the flow from {flow.source} to {flow.target} of {first.address}."
        if self.verbatim:
            self.context.note(doubt)
            return self.context.choose("repeats", "add") == "add"
        return self.context.ask("repeats", doubt) == "add"

    def _apply(self, chart: Chart, what: str) -> None:
        """Give each flow its unit cost or its device. An entry serves both ways, unless each has one."""
        cells = charts.pairs_of(chart, self.names, self.context)
        filled = [pair for pair, cell in cells.items() if not is_number(cell.value) or cell.number()]
        if charts.is_triangular(chart, filled, self.names):
            cells = {pair: cells[pair] for pair in filled}
        given = "unit cost" if what == "costs" else "handling system"
        self.context.note(f"The chart at {chart.corner.place} gives each flow's {given}.")
        for k, flow in enumerate(self.flows):
            cell = cells.get((flow.source, flow.target)) or cells.get((flow.target, flow.source))
            if what == "costs":
                self.flows[k] = replace(flow, unit_cost=cell.number() if cell else 0.0)
                if not self.flows[k].unit_cost:
                    self.context.note(
                        f"It has no cost from {flow.source} to {flow.target}: that flow is free."
                    )
            elif cell and cell.text != "0":
                self.flows[k] = replace(flow, system=self._system(cell))


def _may_be_flows(chart: Chart) -> bool:
    """It holds numbers, and no title but its file's name calls them distances."""
    return topic_of(chart.titles[:-1]) != "distances" and any(
        is_number(cell.value) or grade_of(cell.value) for cell in chart.cells.values()
    )


def _share(table: Listing, record: Record) -> float:
    """The trips for each unit of a row's amount."""
    batch, factor = table.cell(record, "batch"), table.cell(record, "factor")
    return (1 if factor.blank else factor.number()) / (1 if batch.blank else batch.number(1e-9))
