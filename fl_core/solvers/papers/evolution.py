"""The genetic algorithm that Tate & Smith, Norman et al. and Ozdemir et al. share.

Independent runs advance together in one batch, and exchange no layouts. Scores are shaped (3, run, member),
with each run's members in order of rank; in `Cuts`, the runs follow one another.
"""

from dataclasses import dataclass

import numpy as np

from fl_core.arrays import Array
from fl_core.errors import InputError
from fl_core.model.layout import Layout
from fl_core.search.parameters import check_range
from fl_core.search.protocol import Context, Step
from fl_core.solvers.papers import operators
from fl_core.solvers.papers.objectives import BROKEN, VALUE, Limit, Objective
from fl_core.structures.cuts import Cuts
from fl_core.structures.encode import MAX_LEVEL, encode, plan_for
from fl_core.structures.floorplan import Floorplan

_MAX_BATCH = 20_000_000  # cells in one generation of all runs
_ROUNDING = 1e-6  # what single precision may add to a score
_SHOWN = 6  # layouts of the population that a step shows
_SLICE = 600_000  # the work in one step, in cells decoded
_GENERATION_WORK = 4_000  # what a generation takes besides its layouts, in the same unit


@dataclass(frozen=True)
class GeneticParams:
    """The parameters that the papers' algorithms have in common. See docs/genetic-algorithms.md."""

    runs: int = 10
    population: int = 10
    children: int = 1
    mutation_rate: float = 0.5
    reverse_share: float = 0.5
    split_share: float = 0.5
    severity: float = 3.0
    bays: float | None = None
    turned: bool = False
    depth: int = 3
    skip_hopeless: bool = True

    def __post_init__(self) -> None:
        check_range(self, "runs depth bays", 1)
        check_range(self, "population", 2)
        check_range(self, "children", 0, self.population)
        check_range(self, "mutation_rate reverse_share split_share", 0, 1)
        check_range(self, "severity", 0, 10)
        check_range(self, "depth", 1, MAX_LEVEL)
        if not self.children and not self.mutation_rate:
            raise InputError("With no children and no mutation nothing evolves: raise one of the two.")


@dataclass(frozen=True)
class Renewal:
    """How a generation replaces the last.

    Children either compete with all parents (`pooled`), or take the place of the worst. Then come the
    mutants, which take the place of the worst (`culling`), or of their originals: of `max_replaced` at most.
    Each member gives a mutant by chance, unless their number is `steady`.
    """

    pooled: bool = False
    culling: bool = True
    max_replaced: float = 1.0
    steady: bool = False


def floorplan(context: Context) -> Floorplan:
    """The problem's cells, with fillers enough for the warm start."""
    plan, params = Floorplan(context.problem), context.params
    if params.runs * params.population * plan.cells > _MAX_BATCH:
        raise InputError(
            f"{params.runs:,} runs of {params.population:,} layouts need too much memory: "
            "lower the parameter 'runs' or 'population'."
        )
    return plan if context.initial is None else plan_for(plan, context.initial)


class Evolution:
    """The populations of all runs. Each starts with the warm start and the `seeds`, and is else random."""

    def __init__(
        self,
        context: Context,
        plan: Floorplan,
        objective: Objective,
        renewal: Renewal,
        seeds: tuple[Cuts, ...] = (),
    ) -> None:
        self._context, self._plan, self._objective, self._renewal = context, plan, objective, renewal
        self._params: GeneticParams = context.params
        runs, size = self._params.runs, self._params.population
        self._deepest = self._params.depth if context.structure == "slicing" else 1
        self._rivals = size + self._params.children * renewal.pooled
        self._most_mutants = int(renewal.max_replaced * size + 1e-9)
        self._usual_mutants = min(round(self._params.mutation_rate * self._rivals), self._most_mutants)
        self.generation, self.solutions = 0, 0  # solutions made by each run
        self.improved_at = np.zeros(runs, int)
        self._active = np.arange(runs)  # the runs that go on
        self._offered = (np.inf, np.inf)

        cuts = self._first_generation(seeds)
        self._best = cuts.take(np.arange(runs) * size)
        self._best_broken, self._best_value, self._lowest = np.full((3, runs), np.inf)
        scores = self._score(cuts, None)
        self._prohibitive = 1000 * scores[VALUE].max(axis=1, keepdims=True) + 1
        self._record(cuts, scores)
        order = self._fitness(*scores).argsort(axis=1, kind="stable") + self._starts(size)
        self._cuts, self._scores = cuts.take(order.ravel()), scores.reshape(3, -1).take(order, axis=1)

    def _first_generation(self, seeds: tuple[Cuts, ...]) -> Cuts:
        context, params = self._context, self._params
        count = params.runs * params.population
        cuts = operators.random_cuts(
            context.rng, self._plan, count, params.bays, self._deepest, params.turned
        )
        if context.initial is not None:
            warm = encode(self._plan, context.initial, MAX_LEVEL if context.structure == "slicing" else 1)
            self._deepest = max(self._deepest, int(warm.level.max()))
            seeds = (warm, *seeds)
        if seeds:
            given = Cuts.join(seeds)
            members = np.arange(min(len(given), params.population))
            places = self._starts(params.population) + members
            cuts.put(places.ravel(), given.take(np.tile(members, params.runs)))
        return cuts

    def _starts(self, members: int) -> Array:
        """Where each run starts in a batch with so many members for each, shaped (run, 1)."""
        return np.arange(0, len(self._active) * members, members)[:, None]

    def _score(self, cuts: Cuts, limit: Limit | None) -> Array:
        self._context.evaluations += len(cuts)
        self.solutions += len(cuts) // len(self._active)
        return self._objective.score(self._plan.decode(cuts), limit).reshape(3, len(self._active), -1)

    def _record(self, cuts: Cuts, scores: Array) -> None:
        """Keep each run's best layout and lowest value, and adapt its penalty to them."""
        active, value = self._active, scores[VALUE]
        lowest = value.min(axis=1)
        broken = np.where(value < np.inf, scores[BROKEN], np.inf)
        fewest = broken.min(axis=1)
        value = np.where(broken == fewest[:, None], value, np.inf)
        least, known = value.min(axis=1), self._best_broken[active]
        cheaper = (fewest <= known) & (least < self._best_value[active] * (1 - _ROUNDING))
        better = cheaper | (fewest < known - _ROUNDING)
        if not (better.any() or (lowest < self._lowest[active]).any()):
            return
        runs = active[better]
        self._best.put(runs, cuts.take((value.argmin(axis=1) + self._starts(value.shape[1])[:, 0])[better]))
        self._best_broken[runs], self._best_value[runs] = fewest[better], least[better]
        self.improved_at[runs] = self.generation
        self._lowest[active] = np.minimum(self._lowest[active], lowest)
        self._adapt_penalty()

    def _adapt_penalty(self) -> None:
        self._has_feasible = (self._best_broken == 0)[self._active, None]
        gap = (self._best_value - self._lowest)[self._active, None]
        self._gap = np.where(self._has_feasible, gap, self._prohibitive[self._active])

    def _fitness(self, value: Array | float, penalized: Array, broken: Array) -> Array:
        """The adaptive penalty, n^k (V_feas - V_all). Before any feasible layout, broken rules rank."""
        weight = np.where(self._has_feasible & (penalized > 0), penalized**self._params.severity, 0)
        return value + np.where(self._has_feasible, weight, broken) * self._gap

    def _limit(self) -> Limit | None:
        """A newcomer is hopeless if it ranks below all the members that a usual culling spares."""
        survivors = self._params.population - self._usual_mutants
        if not (self._params.skip_hopeless and self._renewal.culling and survivors > 0):
            return None

        def limit(penalized: Array, broken: Array) -> Array:
            last = self._fitness(*self._scores[:, :, survivors - 1 : survivors])
            last = np.maximum(last, self._best_value[self._active, None])
            shape = len(last), -1
            return (last - self._fitness(0.0, penalized.reshape(shape), broken.reshape(shape))).ravel()

        return limit

    def _breed(self) -> None:
        """One generation. Its children and mutants are scored in one batch."""
        rng, params, renewal = self._context.rng, self._params, self._renewal
        runs, size, children = len(self._active), params.population, params.children
        mutants = self._usual_mutants
        if not renewal.steady:
            mutants = min(int(rng.binomial(self._rivals, params.mutation_rate)), self._most_mutants)
        self.generation += 1
        if not children + mutants:
            return
        parents = operators.select_ranks(rng, size, (2, runs, children)) + self._starts(size)
        offspring = operators.cross(rng, *(self._cuts.take(p.ravel()) for p in parents))
        # Each of these (run, member) arrays numbers layouts in: old members, then children, then mutants.
        old = np.arange(runs * size).reshape(runs, size)
        born = np.arange(runs * size, runs * (size + children)).reshape(runs, children)
        mutated = np.arange(mutants * runs).reshape(runs, mutants) + runs * (size + children)
        rivals = np.concatenate([old if renewal.pooled else old[:, : size - children], born], axis=1)
        shuffled = rng.permuted(rivals, axis=1)
        pool = Cuts.join([self._cuts, offspring])
        changed = pool.take(shuffled[:, :mutants].ravel())
        operators.mutate(rng, self._plan, changed, params.reverse_share, params.split_share, self._deepest)
        pool = Cuts.join([pool, changed])

        new = np.concatenate([born, mutated], axis=1).ravel()
        newcomers = pool.take(new)
        new_scores = self._score(newcomers, self._limit())
        self._record(newcomers, new_scores)
        scores = np.empty((3, len(pool)))
        scores[:, : old.size], scores[:, new] = self._scores.reshape(3, -1), new_scores.reshape(3, -1)
        kept = self._ranked(rivals, scores)[:, : size - mutants] if renewal.culling else shuffled[:, mutants:]
        members = self._ranked(np.concatenate([kept, mutated], axis=1), scores)
        self._cuts, self._scores = pool.take(members.ravel()), scores.take(members, axis=1)

    def _ranked(self, members: Array, scores: Array) -> Array:
        order = self._fitness(*scores.take(members, axis=1)).argsort(axis=1, kind="stable")
        return members.take(order + self._starts(members.shape[1]))

    def advance(self, generations: float = np.inf, solutions: float = np.inf) -> None:
        """A slice of work, which ends early at these totals for each run, or when the budget is spent."""
        context, cells = self._context, self._plan.cells
        layouts = len(self._active) * (self._params.children + self._usual_mutants)
        routing = 1 if self._objective.model.routed is None else 1 + cells**2 / 20
        for _ in range(1 + int(_SLICE / (_GENERATION_WORK + layouts * cells * routing))):
            spent = context.evaluations >= (context.stop.evaluations or np.inf)
            if spent or self.generation >= generations or self.solutions >= solutions:
                return
            self._breed()

    def retire(self, stall: int) -> bool:
        """End the runs whose best layout is `stall` generations old. Says whether all have ended."""
        going = self.generation - self.improved_at[self._active] < stall
        if going.any() and not going.all():
            self._cuts = self._cuts.take(np.flatnonzero(going.repeat(self._params.population)))
            self._scores, self._active = self._scores[:, going], self._active[going]
            self._adapt_penalty()
        return not going.any()

    def next_stall(self, stall: int) -> int:
        """The first generation at which `retire` may end a run."""
        return int(self.improved_at[self._active].min()) + stall

    def top(self, count: int) -> Cuts:
        """The best layouts that differ in value, among the runs' best and their present members."""
        scores = self._scores.reshape(3, -1)
        broken, value = np.r_[self._best_broken, scores[BROKEN]], np.r_[self._best_value, scores[VALUE]]
        order = np.lexsort((value, broken))
        distinct = np.r_[True, ~np.isclose(value[order][1:], value[order][:-1], rtol=_ROUNDING, atol=0)]
        return Cuts.join([self._best, self._cuts]).take(order[distinct][:count])

    def step(self, stopped: str | None = None) -> Step:
        """The report on the work so far; its layout is the best of all runs, if that is new."""
        leader = int(np.lexsort((self._best_value, self._best_broken))[0])
        record, layout = (self._best_broken[leader], self._best_value[leader]), None
        if record < self._offered:
            self._offered, layout = record, self._plan.layout(self._best, leader)
        cuts, size = self._cuts, self._params.population
        start = size * int(np.argmax(self._active == leader))

        def population() -> list[Layout]:
            ranks = np.linspace(0, size - 1, min(size, _SHOWN)).astype(int)
            return [self._plan.layout(cuts, start + rank) for rank in ranks]

        return Step(layout, self._stats(leader), population, stopped=stopped)

    def _stats(self, leader: int) -> dict[str, float]:
        costs = self._best_value[self._best_broken == 0]
        stats = {
            "generation": self.generation,
            "best_overall": self._lowest.min(),
            "feasible_share": (self._scores[BROKEN] == 0).mean(),
            "runs": self._params.runs,
            "runs_feasible": len(costs),
        }
        if len(costs):
            stats |= {
                "penalty": self._best_value[leader] - self._lowest[leader],
                "runs_best": costs.min(),
                "runs_mean": costs.mean(),
                "runs_median": np.median(costs),
                "runs_worst": costs.max(),
                "runs_deviation": costs.std(ddof=1) if len(costs) > 1 else 0,
            }
        return {key: float(value) for key, value in stats.items()}
