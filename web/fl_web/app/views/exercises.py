"""The Exercises tab, and the open exercise above the plan."""

from fl_web.app.markup import Html, button, field, hint, join, tag
from fl_web.workbench.actions.learning import next_exercise
from fl_web.workbench.coursework import Work
from fl_web.workbench.exercises import Exercise
from fl_web.workbench.session import Session
from fl_web.workbench.text import money


def view(session: Session) -> Html:
    exercises, done = session.catalogue.exercises, session.coursework
    cards = (
        tag(
            "article",
            tag("h3", exercise.title),
            _progress(exercise, done[key]),
            hint(exercise.task),
            tag(
                "div.row",
                button("Open", "open_exercise", key, aria_label=f"Open: {exercise.title}", data_top=True),
            ),
        )
        for key, exercise in exercises.items()
    )
    handing_in = tag(
        "div.row.ends",
        tag("h3.tally", f"{sum(done[key].solved for key in exercises)} of {len(exercises)} solved"),
        field("student", "Your name", done.student, "name_student", autocomplete="name"),
        button("Download my work", "hand_in", title="One file to hand in, with your layouts and answers"),
    )
    return join(handing_in, tag("div.cards.roomy", cards))


def _progress(exercise: Exercise, work: Work) -> Html:
    answered = sum(question in work.answers for question in exercise.questions)
    return tag(
        "div.chips",
        work.solved and tag("span.chip.good", f"✓ Solved at {money(work.cost)}"),
        not work.solved and work.layout is not None and tag("span.chip", f"Tried: {money(work.cost)}"),
        bool(answered) and tag("span.chip", f"{answered} of {len(exercise.questions)} answered"),
    )


def lesson(session: Session) -> Html:
    key = session.exercise
    exercise = session.catalogue.exercises.get(key) if key else None
    if exercise is None:
        return Html()
    work = session.coursework[key]
    buttons = (
        button("Check my layout", "check_exercise", kind="" if work.solved else "primary"),
        work.solved and _onward(session),
        work.layout not in (None, session.shown.layout) and button("Show my checked layout", "show_checked"),
        button("Close exercise", "close_exercise"),
    )
    heading = tag("div.row", tag("h2", exercise.title), _progress(exercise, work))
    return tag(
        "section.card.lesson",
        tag("div", heading, tag("p", exercise.task), tag("div.row", buttons), _outcome(session)),
        _questions(key, exercise, work),
        aria_label="Exercise",
        id=f"lesson-{key}",
    )


def _onward(session: Session) -> Html:
    if key := next_exercise(session):
        return button(f"Next: {session.catalogue.exercises[key].title}", "open_exercise", key, kind="primary")
    return button("All solved: hand in", "show", "tab", "exercises", kind="primary", data_then="#student")


def _outcome(session: Session) -> Html:
    passed = all(verdict.passed for verdict in session.verdicts)
    note = tag(
        f"div.note.{'good' if passed else 'bad'}",
        tag("strong", "Solved." if passed else "Not yet."),
        tag("ul.plain", (tag("li", "✓ " if v.passed else "✗ ", v.text) for v in session.verdicts)),
    )
    return tag("div", note if session.verdicts else None, role="status", id="verdict")


def _questions(key: str, exercise: Exercise, work: Work) -> Html:
    items = (
        tag(
            "li",
            tag("label", question, for_=f"answer-{number}"),
            tag(
                "textarea",
                id=f"answer-{number}",
                rows=1,
                placeholder="Your answer",
                data_value=work.answers.get(question, ""),
                data_live=True,
                act=("answer_question", key, question),
            ),
        )
        for number, question in enumerate(exercise.questions)
    )
    return tag("ol", items, aria_label="Questions") if exercise.questions else Html()
