"""The Exercises tab."""

from fl_web.app.markup import Html, button, hint, tag
from fl_web.workbench.session import Session


def view(session: Session) -> Html:
    cards = (
        tag(
            "article",
            tag("h3", exercise.title),
            hint(exercise.task),
            tag(
                "div.row",
                button("Open", "open_exercise", key, aria_label=f"Open: {exercise.title}", data_top=True),
            ),
        )
        for key, exercise in session.catalogue.exercises.items()
    )
    return tag("div.cards.roomy", cards)
