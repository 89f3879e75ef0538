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


@dataclass(frozen=True)
class Settings:
    """A generation has two children of each of the `crossovers`, the `mutations`, and `copies` of the best.

    A parent that is worse than average passes with the chance `acceptance`. The run ends when the average
    changes by less than the share `min_change`, when the best has stood for `patience` generations, or after
    `generations`. `poses` is "exact" (branch and bound), "rounded", or "auto" (exact on small models).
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

    def __post_init__(self) -> None:
        check_range(self, "crossovers mutations min_change generations", 0)
        check_range(self, "copies patience", 1)
        check_range(self, "mutation_rate acceptance", 0, 1)
        check_choice("Parameter 'poses'", self.poses, ("auto", "exact", "rounded"))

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
        for _ in range(5 * settings.size if fill else 0):
            if len(self.population) < settings.size:
                yield from self._admit([self._random()], self.population)
        if not self.population:
            self.stopped = "no feasible individual"
            return
        standing = 0
        for self.generation in range(1, settings.generations + 1):
            average, best = self.average, self.population[0].cost
            children = self.population[: settings.copies]
            yield from self._admit(self._offspring(), children)
            bred, self.population = len(children) > settings.copies, children
            standing = 0 if children[0].cost < best * (1 - 1e-9) else standing + 1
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

    def _admit(
        self, genomes: Iterable[Genome], into: list[Solution], inherited: bool = False
    ) -> Iterator[None]:
        for genome in genomes:
            found = self._improve(genome, inherited)
            # The paper's individuals all differ. Copies would take over, and end the run early.
            if found is not None and not any(math.isclose(found.cost, one.cost) for one in into):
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
            parents = self._select(), self._select()
            cuts = [self._cuts(len(self.items)) for _ in range(2)]
            middle = slice(*self._cuts(len(parents[0].bits)))
            for keep, fill in (parents, parents[::-1]):
                orders = [order_crossover(keep.orders[k], fill.orders[k], *cuts[k]) for k in range(2)]
                bits = fill.bits.copy()
                bits[middle] = keep.bits[middle]
                yield Genome(np.array(orders), bits, keep.plan)
        for _ in range(self.settings.mutations):
            parent = self._select()
            for order in parent.orders if len(self.items) else ():
                places = self.rng.choice(len(order), 2, replace=False)
                order[places] = order[places[::-1]]
            flips = self.rng.random(len(parent.bits)) < self.settings.mutation_rate
            yield Genome(parent.orders, parent.bits ^ flips, parent.plan)
