"""A search as it is watched, and its replay."""

from dataclasses import dataclass, field
from typing import Any

import fl_core
from fl_core import Problem, Reference, Result
from fl_web.runtime.host import Job

Record = dict[str, Any]
"""What `fl_core.Progress.to_dict` returns."""

SERIES = ("seconds", "best", "best_overall", "penalty", "feasible_share")
MOST_KEPT = 600
"""Beyond this many points or frames, every second one is dropped."""


@dataclass
class Watch:
    """`points` feed the charts. `frames` are the records in which the picture changed."""

    problem: Problem
    job: Job | None = None
    paused: bool = False
    status: str = ""
    latest: Record = field(default_factory=dict)
    points: list[tuple[float | None, ...]] = field(default_factory=list)
    frames: list[Record] = field(default_factory=list)
    population: list[Record] = field(default_factory=list)
    replaying: int | None = None
    _scored: tuple[Record, Result] | None = None

    @property
    def running(self) -> bool:
        return self.job is not None

    def hear(self, record: Record) -> None:
        self.latest, self.population = record, record["population"] or self.population
        self._add_point(record, record["stats"])
        if not self.frames or any(record[key] != self.frames[-1][key] for key in ("best", "areas", "groups")):
            self._add_frame(record | {"population": []})

    def finish(self, result: Result) -> None:
        """The last improvement may come after the last report."""
        assert result.run is not None
        record: Record = {"cost": result.cost, "feasible": result.feasible, "seconds": result.run.seconds}
        record |= {"best": fl_core.layout_to_dict(result.layout), "evaluations": result.run.evaluations}
        self.hear(
            {"stats": {}, "done": 1, "population": [], "groups": {}, "areas": [], **self.latest, **record}
        )

    @property
    def frame(self) -> Record | None:
        """What the plan shows for now: a frame of the replay, or the best of a running search."""
        if self.replaying is not None:
            return self.frames[self.replaying]
        return self.frames[-1] if self.running and self.frames else None

    @property
    def result(self) -> Result | None:
        """That frame, scored."""
        frame = self.frame
        if frame is None:
            return None
        if self._scored is None or self._scored[0] is not frame:
            self._scored = frame, fl_core.evaluate(self.problem, fl_core.layout_from_dict(frame["best"]))
        return self._scored[1]

    def marks(self) -> dict[str, Reference | None]:
        """The lowest published cost, and the best known if that is lower still."""
        known = self.problem.known_costs()
        published = next((reference for reference in known if reference.published), None)
        return {"published": published, "known": known[0] if known and known[0] is not published else None}

    def series(self) -> dict[str, list[float | None]]:
        """`best_overall` is left out where it lies so far below the other costs that it would squash them."""
        series = {name: [point[k] for point in self.points] for k, name in enumerate(SERIES)}
        if costs := [cost for cost in series["best"] if cost is not None]:
            costs += [mark.cost for mark in self.marks().values() if mark]
            least = min(costs) - max(costs) / 200 - (max(costs) - min(costs)) / 2
            series["best_overall"] = [
                c if c is not None and c >= least else None for c in series["best_overall"]
            ]
        return series

    def _add_point(self, record: Record, stats: dict[str, float]) -> None:
        if len(self.points) >= MOST_KEPT:
            del self.points[1::2]
        best = record["cost"] if record["feasible"] else None
        self.points.append((record["seconds"], best, *(stats.get(name) for name in SERIES[2:])))

    def _add_frame(self, record: Record) -> None:
        if len(self.frames) >= MOST_KEPT and self.replaying is None:
            del self.frames[1::2]
        self.frames.append(record)
