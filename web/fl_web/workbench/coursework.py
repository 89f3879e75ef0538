"""What a student has done. The browser keeps it, and it is the file to hand in: JSON, format 1."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from fl_core import InputError, Layout, layout_from_dict, layout_to_dict

FORMAT = 1
KIND = "facility-layout hand-in"


@dataclass(frozen=True)
class Work:
    """For one exercise: the answers by their question, and the best layout that was checked.

    `cost`, `solved` and `proven` are what the page found then. Marking relies on none of them.
    """

    answers: Mapping[str, str] = field(default_factory=dict)
    layout: Layout | None = None
    cost: float = 0.0
    solved: bool = False
    proven: bool = False


@dataclass(frozen=True)
class Coursework:
    student: str = ""
    exercises: Mapping[str, Work] = field(default_factory=dict)

    def __getitem__(self, key: str) -> Work:
        return self.exercises.get(key, Work())

    def with_work(self, key: str, work: Work) -> "Coursework":
        return replace(self, exercises={**self.exercises, key: work})

    def with_answer(self, key: str, question: str, text: str) -> "Coursework":
        answers = {q: answer for q, answer in {**self[key].answers, question: text}.items() if answer.strip()}
        return self.with_work(key, replace(self[key], answers=answers))

    def with_check(self, key: str, checked: Work) -> "Coursework":
        """The latest check counts until one passes, and from then on the cheapest that passes."""
        old = self[key]
        if old.solved and not (checked.solved and checked.cost < old.cost):
            return self
        return self.with_work(key, replace(checked, answers=old.answers))

    def merged(self, other: "Coursework") -> "Coursework":
        """With all of the other's that fills a gap here."""
        merged = replace(self, student=self.student or other.student)
        for key, theirs in other.exercises.items():
            mine = self[key]
            better = theirs if mine.layout is None or (theirs.solved and not mine.solved) else mine
            merged = merged.with_work(key, replace(better, answers={**theirs.answers, **mine.answers}))
        return merged

    def to_dict(self) -> dict[str, Any]:
        exercises = {
            key: vars(work) | {"layout": work.layout and layout_to_dict(work.layout)}
            for key, work in self.exercises.items()
        }
        return {"kind": KIND, "format": FORMAT, "student": self.student, "exercises": exercises}

    @classmethod
    def from_dict(cls, data: Any) -> "Coursework":
        if data["kind"] != KIND:
            raise KeyError("kind")
        if data["format"] != FORMAT:
            raise InputError(
                f"This hand-in has format {data['format']!r:.20}, not {FORMAT}: open it in a newer version."
            )
        exercises = {
            key: Work(
                {question: str(answer) for question, answer in work["answers"].items()},
                layout_from_dict(work["layout"]) if work["layout"] else None,
                float(work["cost"]),
                bool(work["solved"]),
                bool(work["proven"]),
            )
            for key, work in data["exercises"].items()
        }
        return cls(str(data["student"]), exercises)


def is_hand_in(content: bytes) -> bool:
    return KIND.encode() in content[:200]


def load(content: str | bytes) -> Coursework:
    try:
        return Coursework.from_dict(json.loads(content))
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError):
        raise InputError(
            "This is no hand-in, or it is damaged. It comes from “Download my work”, under “Exercises”."
        ) from None
