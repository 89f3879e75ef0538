"""The methods that `solve` knows, and the problems that each can take."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from fl_core.errors import InputError, suggest
from fl_core.model.problem import Problem
from fl_core.model.site_plan import site_plan
from fl_core.search.method import Method
from fl_core.solvers.papers.objections import to_bays, to_contours, to_fixed_sizes
from fl_core.structures import row_frame
from fl_core.structures.floorplan import can_cut, is_full

CUTS = ("bay", "slicing")
STRUCTURES = (*CUTS, "free", "row", "double-row", "sites", "aisles")
MOST_PROVEN_SITES, MOST_PROVEN_MACHINES = 30, 20

Objections = Callable[[Problem], Iterator[str]]
"""Why a method cannot take a problem. Each reason follows the method's name in a sentence."""


def _to_aisles(problem: Problem) -> Iterator[str]:
    if problem.aisles is None:
        yield "needs aisles with a width: add 'aisles' to the problem"


def _without_aisles(problem: Problem) -> Iterator[str]:
    if problem.aisles is not None:
        yield "builds no aisles with a width: remove 'aisles' from the problem"


def _to_floors(problem: Problem) -> Iterator[str]:
    yield from _without_aisles(problem)
    if problem.sites:
        yield "lays out a floor, and this problem has given sites"


def _to_sites(problem: Problem, most: int | None = None) -> Iterator[str]:
    yield from _without_aisles(problem)
    if site_plan(problem) is None:
        yield "needs given sites, or equal squares that fill a grid"
    elif problem.doors or any(problem.metric_of(flow) == "contour" for flow in problem.flows):
        yield "measures a grid from centre to centre, without doors or contour distance"
    if most is not None and len(problem.departments) > most:
        yield f"takes at most {most} departments on sites, and this problem has {len(problem.departments)}"


def _to_given_sites(problem: Problem) -> Iterator[str]:
    yield from _to_sites(problem)
    if not problem.sites:
        yield "needs given sites"


def _to_two_rows_proven(problem: Problem) -> Iterator[str]:
    yield "would have too many orders to prove, though the default's positions are exact for its order"


def _to_rows(problem: Problem, rows: int = 1, most: int | None = None) -> Iterator[str]:
    yield from _without_aisles(problem)
    yield from row_frame.objections(problem, rows)
    if most is not None and len(problem.departments) > most:
        yield f"proves a row of at most {most} machines, and this one has {len(problem.departments)}"


def _method(name: str, summary: str, module: str, *structures: str, **traits: bool) -> Method:
    return Method(name, summary, f"fl_core.solvers.{module}", structures=structures, **traits)


_default = partial(_method, "default", own_rule=False, islands=True)
_fixed = partial(_method, needs_scipy=True)
_exchange = partial(_method, "pairwise-exchange", "Pairwise exchange, step by step", "exchange")
_DUNKER = "Dunker, Radons & Westkämper's"
_ANNEALING = "Annealing of bays, slicing trees and free placements"
# Of the entries with one name, the first that takes the problem and the structure runs.
_METHODS: tuple[tuple[Method, Objections], ...] = (
    (_default("Annealing of aisles and the departments along them", "aisles.method", "aisles"), _to_aisles),
    (_default("Tabu search over the sites", "sites.method", "sites"), _to_given_sites),
    (_default("Tabu search over the cells of the grid", "sites.grid", "sites"), _to_sites),
    (_default(_ANNEALING, "default.method", *CUTS, "free", uses_scipy=True), _to_floors),
    (_default("Annealing of a row", "rows.method", "row"), _to_rows),
    (_default("Annealing of two rows", "rows.method", "double-row"), partial(_to_rows, rows=2)),
    (_method("tate-smith", "Tate & Smith's genetic algorithm", "papers.tate_smith", *CUTS), to_bays),
    (_method("norman", "Norman, Arapoglu & Smith's genetic algorithm", "papers.norman", *CUTS), to_contours),
    (_method("ozdemir", "Ozdemir, Smith & Norman's genetic algorithm", "papers.ozdemir", *CUTS), to_bays),
    (_fixed("dunker", f"{_DUNKER} genetic algorithm", "papers.dunker.method", "free"), to_fixed_sizes),
    (_fixed("coevolution", f"{_DUNKER} coevolution", "papers.dunker.coevolution", "free"), to_fixed_sizes),
    (_fixed("exact", "Mixed-integer program, on HiGHS", "exact.method", "free"), to_fixed_sizes),
    (
        _method("exact", "Branch and bound", "sites.exact", "sites"),
        partial(_to_sites, most=MOST_PROVEN_SITES),
    ),
    (
        _method("exact", "Dynamic programming", "rows.exact", "row"),
        partial(_to_rows, most=MOST_PROVEN_MACHINES),
    ),
    (_method("exact", "", "rows.exact", "double-row"), _to_two_rows_proven),
    (_exchange("sites"), _to_sites),
    (_exchange("row"), _to_rows),
)
METHOD_NAMES = tuple(dict.fromkeys(method.name for method, _ in _METHODS))


def _suitable(problem: Problem) -> Iterator[Method]:
    cuts = can_cut(problem)
    for method, objections in _METHODS:
        if next(objections(problem), None) is None:
            yield replace(
                method,
                fixed_size=problem.fixed_size,
                structures=tuple(s for s in method.structures if cuts or s not in CUTS),
                uses_scipy=method.uses_scipy and not (cuts and is_full(problem)),
                needs_scipy=method.needs_scipy or (problem.doors and problem.aisles is None),
            )


def methods(problem: Problem) -> dict[str, Method]:
    """The methods that can solve this problem, by name, each with the structures that suit it."""
    found: dict[str, Method] = {}
    for method in _suitable(problem):
        first = found.setdefault(method.name, method)
        found[method.name] = replace(
            first, structures=tuple(dict.fromkeys(first.structures + method.structures))
        )
    return found


def find_method(problem: Problem, name: str, structure: str | None) -> Method:
    """The named method, if it suits the problem and the structure. Otherwise the error says why not."""
    for method in _suitable(problem):
        if method.name == name and structure in (None, *method.structures):
            return method
    suitable = methods(problem)
    if name not in METHOD_NAMES:
        raise InputError(f"There is no method {name!r}. {suggest(name, suitable)}")
    if name not in suitable:
        meant = structure or ("sites" if site_plan(problem) else "row" if problem.fixed_size else None)
        reason = _objection(problem, name, meant) or _objection(problem, name, None)
        raise InputError(f"Method {name!r} {reason}. For this problem use {', '.join(suitable)}.")
    assert structure is not None
    why = _objection(problem, name, structure) or (next(to_bays(problem), "") if structure in CUTS else "")
    raise InputError(
        f"Method {name!r} has no structure {structure!r} for this problem{why and f': there it {why}'}. "
        + suggest(structure, suitable[name].structures)
    )


def _objection(problem: Problem, name: str, structure: str | None) -> str:
    entries = (pair for pair in _METHODS if pair[0].name == name and structure in (None, *pair[0].structures))
    return next((reason for _, objections in entries for reason in objections(problem)), "")
