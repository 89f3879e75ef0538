"""The genetic algorithm of Dunker, Radons & Westkämper (2003, section 3.1), which coevolution also uses."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from fl_core.arrays import Array
from fl_core.model.values import check_choice
from fl_core.search.parameters import check_range
from fl_core.solvers.exact.reduced import Reduced, Solution
from fl_core.structures.free.scene import Plan, Scene

_TRIES = 5  # for each place in a population: a small or tight problem may have too few layouts to fill it


@dataclass(frozen=True)
class Settings:
    """A generation has two children of each of the `crossovers`, the `mutations`, and `copies` of the best.

    A parent that is worse than average passes with the chance `acceptance`. `duplicates` are "kept",
    "replaced" or "dropped". Unless they are dropped, more children are bred until the population is full.
    The run ends when the average changes by less than the share `min_change`, after `generations`, or when
    what it is to `watch` has stood for `patience` generations: the "best", or the "average" of the `copies`.
    `poses` is "exact" (branch and bound), "rounded", or "auto" (exact on small models).
    """

    crossovers: int = 20
    mutations: int = 5
    copies: int = 5
    mutation_rate: float = 0.1
    acceptance: float = 0.2
    min_change: float = 1e-4
    patience: int = 10
    generations: int = 1000
    poses: str = "auto"
    watch: str = "average"
    duplicates: str = "replaced"

    def __post_init__(self) -> None:
        check_range(self, "crossovers mutations min_change generations", 0)
        check_range(self, "copies patience", 1)
        check_range(self, "mutation_rate acceptance", 0, 1)
        check_choice("Parameter 'poses'", self.poses, ("auto", "exact", "rounded"))
        check_choice("Parameter 'watch'", self.watch, ("average", "best"))
        check_choice("Parameter 'duplicates'", self.duplicates, ("replaced", "kept", "dropped"))

    @property
    def size(self) -> int:
        return 2 * self.crossovers + self.mutations + self.copies


@dataclass(frozen=True)
class Genome:
    """Two permutations of the free items, shaped (axis, place), and a separation bit for each pair.

    `plan` is the parent's: it gives the poses to fall back on.
    """

    orders: Array
    bits: Array
    plan: Plan


def order_crossover(keep: Array, fill: Array, start: int, end: int) -> Array:
    """`keep[start:end]` stays in place; the other elements take the order that they have in `fill`."""
    rest = fill[~np.isin(fill, keep[start:end])]
    return np.concatenate([rest[:start], keep[start:end], rest[start:]])


class Evolution:
    """One run. `population` holds the feasible individuals, best first; `stopped` says why it ended."""

    def __init__(
        self,
        scene: Scene,
        settings: Settings,
        rng: np.random.Generator,
        seconds_left: Callable[[], float | None] = lambda: None,
    ) -> None:
        self.scene, self.settings, self.rng = scene, settings, rng
        self.reduced = reduced = Reduced(scene, seconds_left)
        self.items = np.union1d(reduced.first, reduced.second)
        automatic = reduced.small or bool(reduced.model.switches)
        self.exact = automatic if settings.poses == "auto" else settings.poses == "exact"
        self.population: list[Solution] = []
        self.best: Solution | None = None
        self.generation = 0
        self.stopped = "generations"

    def steps(self, seeds: Iterable[Genome] = (), fill: bool = True) -> Iterator[None]:
        """Evolve, pausing after each individual. With `fill`, random individuals join the `seeds`."""
        settings = self.settings
        yield from self._admit(seeds, self.population, inherited=True)
        for _ in range(_TRIES * settings.size if fill else 0):
            if len(self.population) < settings.size:
                yield from self._admit([self._random()], self.population)
        if not self.population:
            self.stopped = "no feasible individual"
            return
        standing = 0
        for self.generation in range(1, settings.generations + 1):
            average, watched = self.average, self._watched
            children = self.population[: settings.copies]
            yield from self._admit(self._offspring(), children)
            if settings.duplicates != "dropped":
                yield from self._admit(self._replacements(children), children)
            bred, self.population = len(children) > settings.copies, children
            standing = standing + 1 if math.isclose(self._watched, watched) else 0
            if bred and abs(self.average - average) <= settings.min_change * average:
                self.stopped = "converged"
                return
            if standing >= settings.patience:
                self.stopped = "stagnation"
                return

    def within(self, steps: Iterator[None], seconds: float, solves: float) -> Iterator[None]:
        """These steps, cut short at a limit once there is a feasible individual."""
        end = time.perf_counter() + seconds
        for _ in steps:
            yield
            if self.best is not None and (self.reduced.solves >= solves or time.perf_counter() >= end):
                self.population = [self.best, *(one for one in self.population if one is not self.best)]
                return

    @property
    def average(self) -> float:
        return float(np.mean([individual.cost for individual in self.population]))

    @property
    def _watched(self) -> float:
        count = self.settings.copies if self.settings.watch == "average" else 1
        return float(np.mean([individual.cost for individual in self.population[:count]]))

    def _admit(
        self, genomes: Iterable[Genome], into: list[Solution], inherited: bool = False
    ) -> Iterator[None]:
        for genome in genomes:
            found = self._improve(genome, inherited)
            rivals = () if self.settings.duplicates == "kept" else into
            if found is not None and not any(math.isclose(found.cost, one.cost) for one in rivals):
                into.append(found)
                into.sort(key=lambda individual: individual.cost)
                if self.best is None or found.cost < self.best.cost:
                    self.best = found
            yield

    def _improve(self, genome: Genome, inherited: bool) -> Solution | None:
        reduced = self.reduced
        order = np.zeros((self.scene.items, 2))
        order[genome.orders, [[0], [1]]] = np.arange(len(self.items))
        if self.exact:
            first = then = reduced.solve_exactly
        else:
            first, then = (
                reduced.solve_positions if inherited else reduced.solve_rounded,
                reduced.solve_positions,
            )
        *_, last = None, *reduced.improve(first(order, genome.bits, genome.plan), then)
        return last

    def genome(self, plan: Plan, bits: Array | None = None) -> Genome:
        """The genes of a plan. Without `bits`, each pair is separated where it has more room."""
        orders = self.items[plan.centre[self.items].T.argsort(axis=1, kind="stable")]
        return Genome(orders, self.reduced.spare(plan).argmax(axis=1) if bits is None else bits, plan)

    def _random(self) -> Genome:
        """The genes of items scattered over the floor, with pinned ones at their pins."""
        scene = self.scene
        side = scene.unit * scene.departments**0.5
        box = scene.room if scene.problem.floor else (scene.middle - side, scene.middle + side)
        centre = self.rng.uniform(box[0], box[1], size=(scene.items, 2))
        pose = self.rng.integers(8, size=scene.items)
        return self.genome(
            Plan(
                np.where(scene.pinned[:, None], scene.pin.centre, centre),
                np.where(scene.pinned, scene.pin.pose, pose),
            )
        )

    def _select(self) -> Genome:
        average = self.average * (1 + 1e-12)
        while True:
            individual = self.population[self.rng.integers(len(self.population))]
            if individual.cost <= average or self.rng.random() < self.settings.acceptance:
                return self.genome(individual.plan, individual.axis)

    def _cuts(self, length: int) -> list[int]:
        start, end = sorted(self.rng.integers(max(length, 1), size=2).tolist())
        return [start, end + 1]

    def _offspring(self) -> Iterator[Genome]:
        for _ in range(self.settings.crossovers):
            yield from self._crossed()
        for _ in range(self.settings.mutations):
            yield self._mutated()

    def _replacements(self, children: list[Solution]) -> Iterator[Genome]:
        """More of the same mixture, for as long as there are too few children."""
        settings, spare = self.settings, 2 * self.settings.crossovers + self.settings.mutations
        for _ in range((_TRIES - 1) * spare):
            if len(children) >= settings.size:
                return
            yield self._mutated() if self.rng.integers(spare) < settings.mutations else self._crossed()[0]

    def _crossed(self) -> list[Genome]:
        parents, children = (self._select(), self._select()), []
        cuts = [self._cuts(len(self.items)) for _ in range(2)]
        middle = slice(*self._cuts(len(parents[0].bits)))
        for keep, fill in (parents, parents[::-1]):
            orders = [order_crossover(keep.orders[k], fill.orders[k], *cuts[k]) for k in range(2)]
            bits = fill.bits.copy()
            bits[middle] = keep.bits[middle]
            children.append(Genome(np.array(orders), bits, keep.plan))
        return children

    def _mutated(self) -> Genome:
        parent = self._select()
        for order in parent.orders if len(self.items) else ():
            places = self.rng.choice(len(order), 2, replace=False)
            order[places] = order[places[::-1]]
        flips = self.rng.random(len(parent.bits)) < self.settings.mutation_rate
        return Genome(parent.orders, parent.bits ^ flips, parent.plan)
