"""The statistics of a study's runs."""

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from fl_core.studies.plan import Case, Job, Study


@dataclass(frozen=True)
class Record:
    """A run that is over: its result in brief, or its `error`."""

    cost: float | None = None
    feasible: bool | None = None
    bound: float | None = None
    seconds: float | None = None
    evaluations: int | None = None
    stopped: str = ""
    error: str = ""
    version: str = ""
    problem_file: str = ""
    layout_file: str = ""
    stats: Mapping[str, float] = field(default_factory=dict)
    trace: Sequence[Sequence[float]] = ()


@dataclass(frozen=True)
class Summary:
    """One method on one case. The costs are over its feasible runs, and `seconds` is the mean for one seed.

    The papers' genetic algorithms make several runs for each seed, and every one of them counts in `runs`.
    `gap` is the share by which `best` is above `reference`. `errors` has the message of each failed seed.
    """

    table: str
    case: str
    method: str
    runs: int
    feasible_share: float | None = None
    best: float | None = None
    mean: float | None = None
    worst: float | None = None
    deviation: float | None = None
    reference: float | None = None
    gap: float | None = None
    seconds: float | None = None
    errors: tuple[str, ...] = ()


Cells = dict[Case, dict[str, list[tuple[Job, Record]]]]


def by_case(study: Study, records: Mapping[str, Record]) -> Cells:
    """The runs that are over, by case and by the method's label, in the study's order."""
    cells: Cells = {}
    for job in study.jobs:
        runs = cells.setdefault(job.case, {}).setdefault(job.approach.label, [])
        if job.key in records:
            runs.append((job, records[job.key]))
    return cells


def feasible_costs(runs: Sequence[tuple[Job, Record]]) -> list[float]:
    return [record.cost for _, record in runs if record.feasible and record.cost is not None]


def reference_of(case: Case, methods: Mapping[str, Sequence[tuple[Job, Record]]]) -> float | None:
    if isinstance(case.reference, str):
        return min(feasible_costs(methods[case.reference]), default=None)
    return case.reference


def gap(cost: float | None, reference: float | None) -> float | None:
    return None if cost is None or not reference else cost / reference - 1


def summarize(study: Study, records: Mapping[str, Record]) -> tuple[Summary, ...]:
    return tuple(
        _summary(case, label, [record for _, record in runs], reference_of(case, methods))
        for case, methods in by_case(study, records).items()
        for label, runs in methods.items()
    )


def _batch(record: Record) -> tuple[int, float, float, float]:
    """The number of a feasible record's feasible runs, and their mean, worst and deviation."""
    stats, cost = record.stats, record.cost or 0.0
    if stats.get("runs_feasible", 0) < 2:
        return 1, cost, cost, 0.0
    mean, worst = max(cost, stats["runs_mean"]), max(cost, stats["runs_worst"])  # in single precision
    return int(stats["runs_feasible"]), mean, worst, stats["runs_deviation"]


def _summary(case: Case, method: str, records: list[Record], reference: float | None) -> Summary:
    errors = tuple(record.error for record in records if record.error)
    finished = [record for record in records if not record.error]
    runs = sum(int(record.stats.get("runs", 1)) for record in finished)
    batches = [_batch(record) for record in finished if record.feasible]
    feasible = sum(batch[0] for batch in batches)
    best = mean = worst = deviation = None
    if feasible:
        best = min(record.cost or 0.0 for record in finished if record.feasible)
        worst = max(batch[2] for batch in batches)
        mean = sum(count * centre for count, centre, _, _ in batches) / feasible
        squares = sum((n - 1) * spread**2 + n * (centre - mean) ** 2 for n, centre, _, spread in batches)
        deviation = (squares / (feasible - 1)) ** 0.5 if feasible > 1 else None
    share = feasible / runs if runs else None
    seconds = statistics.fmean(record.seconds or 0.0 for record in finished) if finished else None
    costs = best, mean, worst, deviation
    return Summary(
        case.table, case.label, method, runs, share, *costs, reference, gap(best, reference), seconds, errors
    )
