"""The methods that `solve` knows, and the problems that each can take."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from fl_core.errors import InputError, suggest
from fl_core.model.problem import Problem
from fl_core.search.method import Method

CUTS = ("bay", "slicing")
STRUCTURES = (*CUTS, "free")

Objections = Callable[[Problem], Iterator[str]]
"""Why a method cannot take a problem. Each reason follows the method's name in a sentence."""


def _never(problem: Problem) -> Iterator[str]:
    yield from ()


def _needs_cuts(problem: Problem) -> Iterator[str]:
    for d in problem.departments:
        if d.fixed_size:
            yield f"is for departments given by area, and {d.name!r} has a fixed size"
    if problem.clearance:
        yield "cuts the whole floor into departments, which leaves no clearance"
    if any(d.move_cost for d in problem.departments):
        yield "has no cost of moving in its model"


def _needs_sizes(problem: Problem) -> Iterator[str]:
    for d in problem.departments:
        if not d.fixed_size:
            yield f"is for departments of fixed size, and {d.name!r} is given by area"


def _method(name: str, summary: str, module: str, **traits: object) -> Method:
    return replace(Method(name, summary, f"fl_core.solvers.{module}"), **traits)  # type: ignore[arg-type]


_DUNKER = "Dunker, Radons & Westkämper's"
_FIXED = {"fixed_size": True, "structures": ("free",), "needs_scipy": True}
# Of the entries with one name, the first that takes the problem and the structure runs.
_METHODS: tuple[tuple[Method, Objections], ...] = (
    (
        _method(
            "default",
            "Annealing of bays, slicing trees and free placements",
            "default.method",
            structures=STRUCTURES,
            own_rule=False,
            islands=True,
            uses_scipy=True,
        ),
        _never,
    ),
    (
        _method("tate-smith", "Tate & Smith's genetic algorithm", "papers.tate_smith", structures=CUTS),
        _needs_cuts,
    ),
    (
        _method("ozdemir", "Ozdemir, Smith & Norman's genetic algorithm", "papers.ozdemir", structures=CUTS),
        _needs_cuts,
    ),
    (_method("dunker", f"{_DUNKER} genetic algorithm", "papers.dunker.method", **_FIXED), _needs_sizes),
    (_method("coevolution", f"{_DUNKER} coevolution", "papers.dunker.coevolution", **_FIXED), _needs_sizes),
    (_method("exact", "Mixed-integer program, on HiGHS", "exact.method", **_FIXED), _needs_sizes),
)
METHOD_NAMES = tuple(dict.fromkeys(method.name for method, _ in _METHODS))


def _suitable(problem: Problem) -> Iterator[Method]:
    cuts = not any(d.fixed_size for d in problem.departments) and not problem.clearance
    for method, objections in _METHODS:
        if next(objections(problem), None) is None:
            yield replace(
                method,
                fixed_size=problem.fixed_size,
                structures=tuple(s for s in method.structures if cuts or s not in CUTS),
                needs_scipy=method.needs_scipy or problem.doors,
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
    suitable = methods(problem)
    if name not in METHOD_NAMES:
        raise InputError(f"There is no method {name!r}. {suggest(name, suitable)}")
    if name not in suitable:
        reason = next(
            r for method, objections in _METHODS if method.name == name for r in objections(problem)
        )
        raise InputError(f"Method {name!r} {reason}. For this problem use {', '.join(suitable)}.")
    for method in _suitable(problem):
        if method.name == name and structure in (None, *method.structures):
            return method
    assert structure is not None
    why = f": the structure {r}" if structure in CUTS and (r := next(_needs_cuts(problem), "")) else ""
    cure = suggest(structure, suitable[name].structures)
    raise InputError(f"Method {name!r} has no structure {structure!r} for this problem{why}. {cure}")
