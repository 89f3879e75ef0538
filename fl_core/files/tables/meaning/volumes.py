"""The amounts of a list, and the trips of each product: volume / batch size x load factor."""

import math
import re

from fl_core.errors import suggest
from fl_core.files.options import Context
from fl_core.files.tables.labels import key_of
from fl_core.files.tables.meaning.fields import metric_in
from fl_core.files.tables.meaning.needed import drop_unreadable
from fl_core.files.tables.numbers import grade_of, is_number
from fl_core.files.tables.sheet import Cell
from fl_core.files.tables.table import Listing, Record, disuse
from fl_core.model.values import MIN_SIZE

Row = tuple[Listing, Record]
_ALL = "all added up"
_WEAK = re.compile(r"weight|value|score|wert|valor", re.IGNORECASE)


def settle_amount(table: Listing, optional: bool = False) -> None:
    """Leave the role "amount" to the only column that can have it, or to the user's choice.

    If amounts are `optional`, a column of numbers under an unknown heading is not taken for them.
    """
    for role in ("batch", "factor", "unit_cost", "fixed_cost"):
        drop_unreadable(table, role, Cell.number)
    drop_unreadable(table, "metric", metric_in)
    named = table.roles.get("amount", [])
    if "amount" in table.roles and "rating" in table.roles:
        table.drop("rating")
    others = [] if named or optional or "rating" in table.roles else table.roles.get("other", [])
    if table.kind == "flows" and not (named or others or "rating" in table.roles):
        others = table.roles.pop("unit_cost", [])
    numeric = [
        c
        for c in named or others
        if any(is_number(r[c].value) or grade_of(r[c].value) for r in table.records if c in r)
    ]
    if len(columns := numeric or named) > 1:
        columns = _asked(table, columns)
    if columns:
        table.roles["other"] = [c for c in table.roles.get("other", []) + named if c not in columns]
        table.roles["amount"] = columns
        if columns != named and columns[0] in table.heads:
            heads = " and ".join(repr(table.heads[c].text[:60]) for c in columns[:12])
            table.heads[columns[0]].assume(f"The amounts at {table.corner.place} are in the column {heads}.")


def _asked(table: Listing, columns: list[int]) -> list[int]:
    heads = {table.heads[c].text if c in table.heads else str(c): c for c in columns}
    context = table.corner.sheet.context
    if context.options.get("repeats") == "add" and all(re.search(r"\d", head) for head in heads):
        context.usual["amount"] = _ALL  # one column for each period
    doubt = f"The table at {table.corner.place} has several columns that may hold the amounts."
    choice = table.corner.ask("amount", doubt, tuple((head, head) for head in (*heads, _ALL)))
    if chosen := [c for head, c in heads.items() if key_of(choice) in (key_of(head), _ALL)]:
        return chosen
    raise table.corner.error(f"{doubt} None is called {choice!r:.60}. {suggest(choice, heads)}")


def amount_of(table: Listing, record: Record) -> float:
    return sum(table.at(record, key).number() for key in table.roles["amount"])


class Volumes:
    """What the routings say of each product, and what they leave to the tables of products."""

    def __init__(self, routings: Listing, products: list[Listing], context: Context) -> None:
        self.routings, self.context = routings, context
        made = {key_of(cell.text) for cell in routings.column("product")}
        related = [t for t in products if made & {key_of(cell.text) for cell in t.column("product")}]
        self.tables = related or (products if "amount" not in routings.roles else [])
        for table in self.tables:
            settle_amount(table, optional=any("amount" in other.roles for other in (routings, *self.tables)))
        firm = [t for t in self.tables if "amount" in t.roles and not _WEAK.search(t.heading("amount"))]
        settle_amount(routings, optional=any("amount" in table.roles for table in self.tables))
        if firm and _WEAK.search(routings.heading("amount")) and not routings.chosen:
            routings.drop("amount")
        self._rows: dict[str, list[Row]] = {}
        for table in self.tables:
            table.drop(
                *routings.roles.keys() - {"product"}, *(["amount"] if firm and table not in firm else [])
            )
            if {"amount", "batch", "factor"} & set(table.roles):
                self._enter(table, made)
        self.roles = {role for table in (routings, *self.tables) for role in table.roles}

    def _enter(self, table: Listing, made: set[str]) -> None:
        table.claim()
        for record in table.records:
            product = table.cell(record, "product")
            if key_of(product.text) in made:
                self._rows.setdefault(key_of(product.text), []).append((table, record))
            else:
                disuse(record.values())
                self.context.unread(
                    f"{product.text[:60]!r} in {product.place}, which has no routing", product.place
                )

    def trips(self, record: Record) -> float:
        product = self.routings.cell(record, "product")
        rows = [(self.routings, record), *self._rows.get(key_of(product.text), ())]
        volumes = [row for row in rows if "amount" in row[0].roles]
        if not volumes and "amount" in self.roles:
            raise product.refusal(
                f", which has no volume: add it to the table at {self.tables[0].corner.place}."
            )
        if len(volumes) > 1:
            volumes = _repeated(volumes)
        return sum(self._trips([row, *rows]) for row in volumes or rows[:1])

    def _trips(self, rows: list[Row]) -> float:
        """By the volume in the first row, and the first batch size and factor in any."""
        batch, factor = (
            next((cell for table, record in rows if not (cell := table.cell(record, role)).blank), None)
            for role in ("batch", "factor")
        )
        trips = amount_of(*rows[0]) if "amount" in rows[0][0].roles else 1.0
        if batch:
            trips /= batch.number(MIN_SIZE)
            if self.context.choose("trips", "exact") == "whole":
                trips = math.ceil(trips - 1e-9)
        return trips * (factor.number() if factor else 1)

    def formula(self) -> str:
        """Such as "'Demand' / 'Lot size'"."""
        words = {"amount": "its volume", "batch": " / batch size", "factor": " x load factor"}
        heads = {
            role: t.heading(role) for t in (*self.tables, self.routings) for role in words if role in t.roles
        }
        parts = [words[r] + f" ({heads[r][:40]!r})" * bool(heads[r]) for r in words if r in heads]
        return "".join(parts) if "amount" in heads else f"1{''.join(parts)}, as no volume is given"


def _repeated(rows: list[Row]) -> list[Row]:
    first, second = (table.cell(record, "product") for table, record in rows[:2])
    choice = second.ask(
        "repeats", f"{second.place} repeats the product {second.text[:60]!r} of {first.place}."
    )
    kept = rows if choice == "add" else rows[:1] if choice == "first" else rows[-1:]
    how = "are added up" if choice == "add" else f"count only as listed {choice}"
    second.note(f"Volumes of a product that is listed several times in {second.sheet.name} {how}.", "repeats")
    if choice != "add":
        disuse(cell for row in rows if row is not kept[0] for cell in row[1].values())
    return kept
