"""HTML built so that text stays text: whatever is not `Html` already is escaped."""

import json
from collections.abc import Iterable, Mapping
from html import escape
from typing import Any


class Html(str):
    """Markup that is safe to send as it is."""


def join(*parts: Any) -> Html:
    """Text, markup, and iterables of them. None and False stand for nothing."""
    return Html("".join(map(_part, parts)))


def _part(part: Any) -> str:
    if isinstance(part, Html):
        return part
    if part is None or part is False:
        return ""
    return escape(str(part)) if isinstance(part, str | int | float) else join(*part)


def tag(name: str, /, *children: Any, **attributes: Any) -> Html:
    """An element, such as `tag("p.hint", text, id="x")`. `act` is an action and its first arguments."""
    element, *classes = name.split(".")
    if act := attributes.pop("act", None):
        attributes["data_act"] = json.dumps(act)
    attributes["class"] = " ".join(filter(None, classes)) or None
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{"" if value is True else escape(str(value))}"'
        for key, value in attributes.items()
        if value is not None and value is not False
    )
    return Html(f"<{element}{written}>" + ("" if element == "input" else f"{join(*children)}</{element}>"))


def flag(value: object) -> str:
    return "true" if value else "false"


def button(label: Any, *act: Any, kind: str = "", **attributes: Any) -> Html:
    return tag(f"button.{kind}", label, type="button", act=act, **attributes)


def options(choices: Mapping[str, Any]) -> Html:
    """A mapping in place of a title makes a group."""
    return join(
        tag("optgroup", options(title), label=key)
        if isinstance(title, Mapping)
        else tag("option", title, value=key)
        for key, title in choices.items()
    )


def control(value: str, choices: Mapping[str, Any] | None = None, **attributes: Any) -> Html:
    """A text box, or a select if there are choices."""
    if choices is None:
        return tag(
            "input", **{"type": "text", "autocomplete": "off"} | attributes, value=value, data_value=value
        )
    return tag("select", options(choices), data_value=value, **attributes)


def field(
    key: str,
    label: str,
    value: str,
    *act: Any,
    error: str = "",
    hint: str = "",
    kind: str = "",
    **attributes: Any,
) -> Html:
    """A labelled control, with its error or its hint beneath."""
    note = (error or hint) and tag(f"small.{'wrong' if error else ''}", error or hint, id=f"{key}-note")
    described: dict[str, Any] = {
        "aria_describedby": f"{key}-note" if note else None,
        "aria_invalid": "true" if error else None,
    }
    box = control(value, id=key, act=act, **described, **attributes)
    return tag(f"div.field.{kind}", tag("label", label, for_=key), box, note, id=f"{key}-field")


def checkbox(label: str, checked: bool, *act: Any, **attributes: Any) -> Html:
    box = tag("input", type="checkbox", data_value=flag(checked), act=act, **attributes)
    return tag("label.check", box, label)


def upload(label: str, *act: Any, kind: str = "", **attributes: Any) -> Html:
    return tag(f"label.button.{kind}", tag("input.unseen", type="file", act=act, **attributes), label)


def table(caption: str, heads: Iterable[str], rows: Iterable[Iterable[Any]], words: int = 1) -> Html:
    """The first `words` columns hold text, and the others numbers."""

    def cells(name: str, values: Iterable[Any]) -> Html:
        return tag(
            "tr", (tag(name if k < words else f"{name}.number", value) for k, value in enumerate(values))
        )

    body = tag("tbody", (cells("td", row) for row in rows))
    return tag(
        "div.scroll", tag("table", tag("thead", cells("th", heads)), body, aria_label=caption), tabindex=0
    )


def section(title: str, *children: Any, kind: str = "") -> Html:
    return tag(f"section.{kind}", tag("h3", title), *children, id="-".join(title.lower().split()))


def hint(*text: Any) -> Html:
    return tag("p.hint", *text)


def slot(name: str, description: str) -> Html:
    """Where page.js puts the Bokeh chart of that name."""
    return tag("div.chart", id=f"{name}-chart", data_slot=name, role="img", aria_label=description)
