"""The teacher's table of a folder of hand-ins. Each layout is scored afresh against the course's problem."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fl_core import InputError
from fl_core.files import MAX_FILE_BYTES
from fl_web.workbench import coursework
from fl_web.workbench.catalogue import Catalogue, check_course
from fl_web.workbench.coursework import Coursework, Work

TABLES = (".csv", ".xlsx")
"""Earlier tables of marks may lie among the hand-ins. Every other file gets a row."""


@dataclass(frozen=True)
class Mark:
    """One student's work on one exercise. `outcome` is solved, above goal, infeasible, invalid or missing."""

    exercise: str
    outcome: str
    cost: float | None = None
    goal: float | None = None
    remark: str = ""
    answers: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class HandIn:
    """A file's marks, or the `error` that kept it from being read."""

    file: str
    student: str = ""
    marks: tuple[Mark, ...] = ()
    error: str = ""


def mark_folder(folder: Path, course: Path | None = None) -> list[HandIn]:
    """Every file in the folder or below it. All get a mark for each exercise that any of them has tried."""
    if course is not None:
        check_course(course)
    if not folder.is_dir():
        raise InputError(f"There is no folder {str(folder)!r}. Name the folder of the students' files.")
    paths = sorted(
        path for path in folder.rglob("[!.]*") if path.is_file() and path.suffix.lower() not in TABLES
    )
    if not paths:
        raise InputError(f"{folder} holds no hand-ins: put the students' .json files into it.")
    read = {path.relative_to(folder).as_posix(): _read(path) for path in paths}
    catalogue = Catalogue(course)
    tried = {key: None for work in read.values() if isinstance(work, Coursework) for key in work.exercises}
    keys = [key for key in catalogue.exercises if key in tried]
    return [
        HandIn(file, error=work)
        if isinstance(work, str)
        else HandIn(
            file,
            work.student,
            tuple(_mark(catalogue, k, work[k]) for k in dict.fromkeys([*keys, *work.exercises])),
        )
        for file, work in read.items()
    ]


def _read(path: Path) -> Coursework | str:
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            return f"It is over {MAX_FILE_BYTES // 10**6} MB, which no hand-in is."
        return coursework.load(path.read_bytes())
    except OSError as error:
        return f"It cannot be read: {error.strerror}."
    except InputError as error:
        return str(error)


def _mark(catalogue: Catalogue, key: str, work: Work) -> Mark:
    exercise = catalogue.exercises.get(key)
    asked = exercise.questions if exercise else []
    answers = [work.answers.get(question, "") for question in asked]
    answers += [f"{question} {text}" for question, text in work.answers.items() if question not in asked]
    if exercise is None:
        return Mark(
            key, "invalid", remark="No such exercise: name its course with --course.", answers=answers
        )
    if work.layout is None:
        return Mark(key, "missing", None, exercise.max_cost, answers=answers)
    try:
        result = exercise.score(catalogue.problem(exercise.problem), work.layout)
    except InputError as error:
        return Mark(key, "invalid", None, exercise.max_cost, str(error), answers)
    remarks = [violation.message for violation in result.violations[:3]]
    if exercise.proven:
        remarks.append("Claims a proof, which a file cannot show." if work.proven else "Claims no proof.")
    outcome = "solved" if result.cost <= exercise.max_cost else "above goal"
    return Mark(
        key,
        outcome if result.feasible else "infeasible",
        result.cost,
        exercise.max_cost,
        " ".join(remarks),
        answers,
    )


def table(hand_ins: list[HandIn]) -> list[list[Any]]:
    """Headings, then a row for each student and exercise, and one for each file that could not be read."""
    most = max((len(mark.answers) for item in hand_ins for mark in item.marks), default=0)
    rows: list[list[Any]] = [["Student", "File", "Exercise", "Outcome", "Cost", "Goal", "Remark"]]
    rows[0] += [f"Answer {number + 1}" for number in range(most)]
    for item in hand_ins:
        blank = Mark("", "unreadable" if item.error else "missing", remark=item.error)
        for m in item.marks or (blank,):
            answers = [*m.answers, *[""] * (most - len(m.answers))]
            rows.append([item.student, item.file, m.exercise, m.outcome, m.cost, m.goal, m.remark, *answers])
    return rows
