"""Lays out JSON that is no problem file as sheets: lists of objects, matrices, and objects keyed by name."""

from collections.abc import Iterable, Iterator
from typing import Any

from fl_core.errors import InputError
from fl_core.files import limits
from fl_core.files.options import Context
from fl_core.files.tables.headings import role_of, topic_of
from fl_core.files.tables.sheet import Sheet, Value

Rows = Iterable[Iterable[tuple[int, Any]]]
_WIDEST = 200


def json_sheets(name: str, data: Any, context: Context) -> list[Sheet]:
    """A sheet for each table, titled by its key."""
    sheets: dict[str, Sheet] = {}
    for title, rows in _tables("", data):
        if len(sheets) >= limits.MAX_TABLES:
            raise InputError(f"{name} has over {limits.MAX_TABLES:,} tables, which is the limit.")
        title = f"{title} {len(sheets) + 1}".strip() if title in sheets else title
        sheets[title] = Sheet(name, title, context)
        for number, row in enumerate(rows, 1):
            sheets[title].add_row(number, ((c, _value(item)) for c, item in row if item is not None))
    return list(sheets.values())


def _value(item: Any) -> Value:
    if isinstance(item, list):
        return " > ".join(map(str, item))
    if isinstance(item, bool):
        return "yes" if item else "no"
    return float(item) if isinstance(item, int | float) and abs(item) < 1e300 else str(item)


def _is_plain(item: Any) -> bool:
    return not isinstance(item, list | dict)


def _is_vector(item: Any) -> bool:
    return isinstance(item, list) and bool(item) and all(map(_is_plain, item))


def _is_matrix(item: Any) -> bool:
    return isinstance(item, list) and bool(item) and all(isinstance(row, list) for row in item)


def _numbered(rows: Iterable[Iterable[Any]]) -> Rows:
    return (enumerate(row, 1) for row in rows)


def _tables(title: str, data: Any) -> Iterator[tuple[str, Rows]]:
    if _is_matrix(data):
        yield title, _numbered(data)
    elif _is_vector(data):
        yield title, _numbered([item] for item in [title or None, *data])
    elif isinstance(data, list):
        yield title, _records([item if isinstance(item, dict) else {"?": item} for item in data])
    elif isinstance(data, dict) and (rows := _keyed(title, data)) is not None:
        yield title, rows
    elif isinstance(data, dict):
        yield from _parts(title, data)


def _flat(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, item in record.items():
        if isinstance(item, dict):
            yield from _flat(item, "" if all(map(role_of, item)) and key != "pin" else f"{prefix}{key} ")
        elif _is_vector(item) and len(item) == 2 and role_of(key) in ("area", "dimensions"):
            yield prefix + key, f"{item[0]} x {item[1]}"
        else:
            yield prefix + key, item


def _records(records: list[dict[str, Any]]) -> Rows:
    flat = [list(_flat(record)) for record in records]
    columns = {key: c for c, key in enumerate(dict.fromkeys(key for row in flat for key, _ in row), 1)}
    return [
        enumerate(columns, 1),
        *(sorted(((columns[k], v) for k, v in row), key=lambda cell: cell[0]) for row in flat),
    ]


def _keyed(title: str, data: dict[str, Any]) -> Rows | None:
    """The table of an object whose keys are names, not headings."""
    values = list(data.values())
    if not values or 2 * sum(bool(role_of(key)) and len(key) > 2 for key in data) > len(data):
        return None
    if all(isinstance(item, dict) and all(map(_is_plain, item.values())) for item in values):
        inner = {key for item in values for key in item}
        if inner.isdisjoint(data) and topic_of([title]) is None:
            return _records(
                [{"Product" if role_of(title) == "product" else "Name": k} | v for k, v in data.items()]
            )
        head = {"distances": "Distance"}.get(topic_of([title]) or "", "Amount")
        return _numbered(
            [["From", "To", head], *([a, b, v] for a, row in data.items() for b, v in row.items())]
        )
    role = role_of(title)
    if role == "routing" and all(_is_plain(item) or _is_vector(item) for item in values):
        return _numbered([["Product", title], *data.items()])
    if all(map(_is_plain, values)):
        key = "Pair" if topic_of([title]) == "flows" and all(set(k) & set("->,") for k in data) else "Product"
        return _numbered([*([[key if role == "amount" else "Name", title]] if role else []), *data.items()])
    return None


def _parts(title: str, data: dict[str, Any]) -> Iterator[tuple[str, Rows]]:
    """Lists of one length are the columns of a table, and a list of names labels a matrix of its size."""
    plain: list[list[Any]] = []
    vectors: dict[int, dict[str, list[Any]]] = {}
    for key, item in data.items():
        if _is_plain(item):
            plain += [[f"{title} {key}".strip(), item], []]
        elif _is_vector(item) and len(item) == 2 and key.casefold() in ("floor", "building", "hall"):
            plain += [[key, f"{item[0]} x {item[1]}"], []]
        elif _is_vector(item):
            vectors.setdefault(len(item), {})[key] = item
    if plain:
        yield title, _numbered(plain)
    names = {}
    for size, columns in vectors.items():
        yield ", ".join(columns)[:_WIDEST], _numbered([list(columns), *zip(*columns.values(), strict=True)])
        names[size] = next((v for k, v in columns.items() if role_of(k) in ("name", "description")), None)
    for key, item in data.items():
        labels = names.get(len(item)) if _is_matrix(item) and topic_of([key]) != "distances" else None
        if labels and all(len(row) == len(item) for row in item):
            yield key, _numbered([[None, *labels], *([n, *row] for n, row in zip(labels, item, strict=True))])
        elif not _is_plain(item) and not _is_vector(item):
            yield from _tables(key, item)
