"""The Panel component that holds the page. Python writes each region, and js/ patches it into place."""

from base64 import b64decode
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar

import param
from panel.custom import Children, JSComponent

_HERE = Path(__file__).parent


def _bundle(folder: str, *names: str) -> str:
    return "\n".join((_HERE / folder / f"{name}.{folder}").read_text(encoding="utf-8") for name in names)


class Page(JSComponent):
    """Each string is the HTML of the region of that name, but for `plan`, which is JSON for js/plan.js."""

    header = param.String()
    notice = param.String()
    settings = param.String()
    exercise = param.String()
    score = param.String()
    tools = param.String()
    plan = param.String()
    legend = param.String()
    inspector = param.String()
    tabs = param.String()
    panel = param.String()
    charts = Children()
    slots = param.List(item_type=str, doc="The name of each of the charts.")

    _esm = _bundle("js", "patch", "plan", "gestures", "page")
    _stylesheets: ClassVar[list[str]] = [_bundle("css", "base", "page", "plan")]

    def __init__(self, on_action: Callable[[str, list[Any]], None], **params: Any) -> None:
        super().__init__(**params)
        self._on_action = on_action

    def _handle_msg(self, data: dict[str, Any]) -> None:
        """An action's name and arguments, and the files that were picked for it."""
        name, *args = data["act"]
        if "files" in data:
            args.append([(file["name"], b64decode(file["base64"])) for file in data["files"]])
        self._on_action(name, args)
