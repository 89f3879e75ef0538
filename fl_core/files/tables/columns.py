"""What the headings of a list mean together: a role for each column, and a kind for the list."""

import re
from collections.abc import Collection, Iterable

from fl_core.files.tables.headings import role_of, role_within
from fl_core.files.tables.numbers import is_number
from fl_core.files.tables.sheet import Row, Value

SIZES = {"area", "length", "width", "height", "dimensions"}
KEYS = {"name", "code", "description"}
MAX_FIELDS = 60
_LETTER = re.compile(r"([a-z])(?:$|[ _]?[(\[/].{1,12}$|[ _](?:in )?(?:[cm]?m|ft)$)")
_SIDES = {"l": "length", "w": "width", "h": "height", "b": "width", "d": "height", "t": "height"}
_USUAL_SIDES = ({"l", "w"}, {"w", "h"}, {"l", "w", "h"})
_GRADE = re.compile(
    r"(?:pairs? (?:rated )?|rating )?[\"']?([AEIOUX])[\"']?(?:[ :(-][^\d]{0,40})?", re.IGNORECASE
)


def kind_of(roles: Collection[str | None]) -> str | None:
    """What a list with columns of these roles is."""
    has = set(roles)
    placed = {"x", "y"} <= has or {"centre_x", "centre_y"} <= has
    rules = (
        ("settings", "setting" in has and len(roles) > 1),
        ("apart", {"keep", "apart_from"} <= has),
        ("references", "known_cost" in has),
        ("points", "point_name" in has),
        ("docks", {"dock", "x", "y"} <= has),
        ("blocked", placed and ("blocked" in has or ("pillar" in has and "name" not in has))),
        ("aisles", {"start_x", "start_y", "end_x", "end_y"} <= has),
        ("distance_list", has == {"from", "to", "distance"}),
        ("sites", {"x", "y", "site"} <= has and not has & (SIZES - {"area"} | {"right", "name"})),
        ("flows", {"from", "to"} <= has and len(roles) > 2),
        ("routings", ("routing" in has and len(roles) > 1) or {"step", "product"} <= has),
        ("departments", has & SIZES or ({"x", "y", "right", "top"} <= has)),
        ("departments", "name" in has and has & {"site", "sites", "existing_site"}),
        ("sites", {"x", "y"} <= has and has & KEYS),
        ("systems", has & {"system", "name"} and has & {"metric", "unit_cost"}),
        ("products", "product" in has and has & {"amount", "batch"}),
        ("scale", has & {"rating", "code"} and "amount" in has and "name" not in has),
    )
    return next((kind for kind, holds in rules if holds), None)


def roles_of(values: Iterable[Value | None]) -> list[str | None]:
    """With the headings that only their company explains: L and W, and "Department 1", "Department 2"."""
    given = list(values)
    texts, roles = [str(value).casefold() for value in given], [role_of(value) for value in given]
    if None in roles and 1 < len(given) <= MAX_FIELDS:
        _add_letters(texts, roles)
        _add_qualified([value if isinstance(value, str) else "" for value in given], roles)
    ends = [
        k for k, text in enumerate(texts) if role_of(text[:-1].strip()) == "name" and text[-1] in "12abij"
    ]
    if len(ends) == 2 and len(texts) < 7 and {"amount", "rating"} & set(roles):
        roles[ends[0]], roles[ends[1]] = "from", "to"
    return roles


def _add_letters(texts: list[str], roles: list[str | None]) -> None:
    """Sides that are headed by a letter each. B, D and T count only where they cannot be labels."""
    found = {k: match[1] for k, text in enumerate(texts) if (match := _LETTER.match(text))}
    letters = set(found.values())
    usual = letters & set("lwh")
    wanted = usual if usual in _USUAL_SIDES else letters - set("xy")
    if 1 < len(wanted) < 4 and wanted <= set(_SIDES) and wanted != {"b", "d"}:
        for k, letter in found.items():
            roles[k] = roles[k] or (_SIDES[letter] if letter in wanted else None)


def _add_qualified(texts: list[str], roles: list[str | None]) -> None:
    """A heading with more words gets a role that it names, if the list lacks it and has a use for it."""

    def fill(*wanted: str, together: bool = False) -> None:
        lacking = set(wanted) - set(roles)
        found = {k: role_within(text, lacking) for k, text in enumerate(texts) if roles[k] is None}
        named = [role for role in found.values() if role]
        if not together or set(named) == lacking:
            for k, role in found.items():
                roles[k] = role if named.count(role or "") == 1 else None

    if {"from", "to", "routing", "step"}.isdisjoint(roles) and {"product", "amount"} & set(roles):
        fill("routing")
    if {"routing", "step"} & set(roles):
        fill("product", "amount", "batch", "factor")
    elif {"from", "to", "amount"} & set(roles) and "name" not in roles and len(texts) > 2:
        fill("from", "to", together=True)
    if {"from", "routing", "step"} & set(roles):
        return
    if "product" in roles:
        fill("amount", "batch", "factor")
    elif "name" in roles and not SIZES & set(roles):
        roles[:] = [
            role or ("area" if "area" in text.casefold().split() else None)
            for role, text in zip(roles, texts, strict=True)
        ]
    if KEYS & set(roles) and "area" not in roles:
        fill("length", "width", together=True)
    if KEYS & set(roles) and not SIZES & set(roles):
        fill("area")


def grades_of(values: Iterable[Value | None]) -> list[str] | None:
    """The letters of headings such as "A pairs" and "E (especially important)", if all are like that."""
    values = list(values)
    found = [match[1].upper() if (match := _GRADE.fullmatch(str(value))) else "" for value in values]
    return (
        found
        if all(found) and len(set(found)) == len(found) > ("pair" not in str(values[0]).lower())
        else None
    )


def is_header(cells: Row) -> bool:
    """Whether these cells start a list. No data is all headings, though a department may be called "Area"."""
    if len(cells) > MAX_FIELDS or any(map(is_number, cells.values())):
        return False
    return kind_of(roles_of(cells.values())) is not None
