"""Choosing what is taken from a drawing."""

from collections.abc import Callable

from fl_web.workbench.actions.exchanging import answer
from fl_web.workbench.session import Session


def tick_layer(session: Session, option: str, others: list[str], layer: str, ticked: str) -> None:
    """With no layer of walls ticked, the reader chooses again. Other walls have other outlines."""
    layers = [*others, layer] if ticked == "true" else others
    if option == "layers":
        session.intake.answers.pop("outline", None)
    answer(session, option, ",".join(layers) or ("none" if option == "pillars" else ""))


ACTIONS: tuple[Callable[..., None], ...] = (tick_layer,)
