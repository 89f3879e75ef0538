"""The Panel component that holds the page. Python writes each region, and js/ patches it into place."""

from base64 import b64decode
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar

import param
from panel.custom import Children, JSComponent

_HERE = Path(__file__).parent
_PLAN_PARTS = sorted(path.stem for path in (_HERE / "js").glob("plan-*.js"))


def _bundle(folder: str, *names: str) -> str:
    return "\n".join((_HERE / folder / f"{name}.{folder}").read_text(encoding="utf-8") for name in names)


class Page(JSComponent):
    """Each string is the HTML of the region of that name, but for `plan`, which is JSON for js/plan.js."""

    header = param.String()
    notice = param.String()
    settings = param.String()
    exercise = param.String()
    score = param.String()
    advice = param.String()
    tools = param.String()
    plan = param.String()
    legend = param.String()
    inspector = param.String()
    tabs = param.String()
    panel = param.String()
    answer = param.String(doc="The answer to the plan's last question, such as the cost during a drag.")
    handled = param.Integer(doc="The number of the last action that the regions reflect: see js/exchange.js.")
    charts = Children()
    slots = param.List(item_type=str, doc="The name of each of the charts.")

    _esm = _bundle("js", "patch", "exchange", "sheet", "plan", *_PLAN_PARTS, "gestures", "grid", "page")
    _stylesheets: ClassVar[list[str]] = [_bundle("css", "base", "page", "sheet", "plan", "grid")]

    def __init__(
        self,
        on_action: Callable[[str, list[Any]], None],
        on_question: Callable[[list[Any]], str],
        **params: Any,
    ) -> None:
        super().__init__(**params)
        self._on_action, self._on_question = on_action, on_question

    def _handle_msg(self, data: dict[str, Any]) -> None:
        """An action's name and arguments, and the files that were picked for it. Or a question."""
        if "ask" in data:
            self.answer = self._on_question(data["ask"])
            return
        name, *args = data["act"]
        try:
            if "files" in data:
                args.append([(file["name"], b64decode(file["base64"])) for file in data["files"]])
            self._on_action(name, args)
        finally:
            self.handled = data["number"]
