"""The default method for fixed-size departments: batched annealing of sequence pairs, then a polish.

The search runs in rounds of growing length. In each, a set of chains cools from hot to cold, and the better
chains replace the worse. After each, a short round reheats the best layout so far, from whatever source.
"""

import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from fl_core.arrays import Array, keep_freed_memory
from fl_core.model.layout import Layout
from fl_core.search.protocol import Context, Step
from fl_core.search.stop import Stop
from fl_core.solvers.default.params import Params
from fl_core.structures.free.packing import Packer
from fl_core.structures.free.scene import Plan, Scene
from fl_core.structures.free.sequence_pair import Genes, Moves, encode, random_genes

_SLICE = 3_000_000  # work in a step, in pairs of items or flows
_MOST_LINKS = 50_000  # with more, the linear program would take longer than it is worth
_FEW = 16  # with more departments, more evaluations gain more than sliding does
_POLISHED = 32  # layouts polished after a round, at most


def run(context: Context) -> Iterator[Step]:
    """Anneal until the search loop stops asking."""
    annealer = _Annealer(context)
    pairs = annealer.scene.items**2
    length = 100 * pairs
    if context.initial is not None:
        yield from annealer.round(length // 2, warm=True)
    while True:
        yield from annealer.round(length, warm=False)
        yield from annealer.round(length // 8, warm=True)
        while annealer.spent:
            yield from annealer.round(length, warm=True)
        length = min(4 * length, 3000 * pairs)


def burst(context: Context, evaluations: int, share: float) -> Iterator[Step]:
    """A short run on behalf of another method, for at most this `share` of its time. It counts on its own."""
    seconds = context.stop.seconds and context.stop.seconds * share
    inner = replace(
        context, params=Params(), stop=Stop(seconds=seconds, evaluations=evaluations), evaluations=0
    )
    for step in run(inner):
        yield step
        inner.best = context.best
        if inner.done >= 1:
            return


class _Annealer:
    def __init__(self, context: Context) -> None:
        self.context, self.scene = context, Scene(context.problem)
        scene, params = self.scene, context.params
        coarse = np.abs(scene.room).max() < 5e5 * scene.near or scene.floating  # float32 resolves `near`
        self.dtype: type[np.floating] = np.float32 if coarse else np.float64
        self.moves = Moves(scene, context.rng)
        self.work = scene.items**2 + sum(len(links.weight) for links in scene.links.values()) + 200
        self.batch = int(np.clip(500_000 // self.work, 16, 512))
        if context.stop.evaluations:
            self.batch = min(self.batch, max(4, int(context.stop.evaluations) // 100))
        weight = sum(links.weight.sum() for links in scene.links.values())
        self.scale = (weight * scene.unit + scene.move_cost.sum() / 4) / scene.departments or 1.0
        self.penalty = 2 * self.scale / scene.unit
        self.offered = (np.inf, np.inf)
        self.spent = False  # whether the budget has no room for another full round
        keep_freed_memory()
        self.polisher = None
        size = sum(len(links.weight) * (4 if m == "euclidean" else 1) for m, links in scene.links.items())
        at_hand = sys.platform != "emscripten" or "scipy.optimize" in sys.modules
        if params.polish and at_hand and size <= _MOST_LINKS:
            from fl_core.solvers.exact.reduced import Reduced

            self.polisher = Reduced(scene, lambda: context.seconds_left)

    def round(self, length: int, warm: bool) -> Iterator[Step]:
        """One cooling of about `length` evaluations, or of the whole budget if little more is left."""
        context, params = self.context, self.context.params
        start, done = context.evaluations, context.done
        left = start * (1 - done) / done if done else np.inf
        last = left < 2.5 * length
        self.spent |= last and not warm
        part = 0.8 if warm else 0.88  # of the budget that is left: the polish and the reheating need the rest
        chains = int(np.clip(min(length, left) / (self.scene.items**4 / 3 + 1000), 1, self.batch // 4))
        self._start(chains, warm)
        hot, cold = (3 * params.cold, params.cold / 4) if warm else (params.hot, params.cold)
        share = 0.0
        while share < 1:
            temperature = self.scale * hot * (cold / hot) ** share
            for _ in range(max(1, min(_SLICE // self.work, length // 30) // (chains * self._tries))):
                self._advance(temperature)
                if context.stop.evaluations and context.done >= 1:
                    break
            self._adapt(temperature, share)
            by_budget = (context.done - done) / (part * (1 - done)) if done < 1 else 1.0
            by_length = 0.0 if last and self.spent else (context.evaluations - start) / length
            share = max(by_budget, by_length)
            yield self._step(self._improvement(), temperature)
        yield from self._polish(temperature)

    def _start(self, chains: int, warm: bool) -> None:
        scene, best = self.scene, self.context.best
        slides = self.context.params.slides
        if slides is None:
            slides = int(warm or scene.departments <= _FEW)
        self.packer, self.precise = Packer(scene, slides, self.dtype), Packer(scene, slides, np.float64)
        self.genes = random_genes(scene, self.context.rng, chains)
        if warm and best is not None:
            self.genes = encode(scene, scene.plan(best.layout)).take([0] * chains)
        elif scene.exists.any():
            self.genes.put(list(range(0, chains, 2)), encode(scene, self._as_it_stands()))
        self.cost, self.misfit = self.packer.score(self.genes)
        self.record = self.genes.take(np.arange(chains))  # each chain's best
        self.record_cost, self.record_misfit = self.cost.copy(), self.misfit.copy()

    def _as_it_stands(self) -> Plan:
        scene = self.scene
        plan = self.precise.plan(self.genes)
        for given, known in ((scene.exists, scene.existing), (scene.pinned & (scene.parent < 0), scene.pin)):
            plan.centre[given], plan.pose[given] = known.centre[given], known.pose[given]
        return plan

    @property
    def _tries(self) -> int:
        """Moves for each chain in a batch. A chain takes only one, so many more would be wasted."""
        return min(self.batch // len(self.cost), 128)

    def _advance(self, temperature: float) -> None:
        """Each chain tries several moves, and takes the best of those that pass Metropolis's test."""
        chains = len(self.cost)
        tries, chain = self._tries, np.arange(chains)
        trial = self.genes.take(chain.repeat(tries))
        self.moves.vary(trial)
        cost, misfit = self.packer.score(trial)
        self.context.evaluations += len(cost)
        change = (cost + self.penalty * misfit).reshape(chains, tries)
        change -= (self.cost + self.penalty * self.misfit)[:, None]
        noisy = change - temperature * self.context.rng.exponential(size=change.shape)
        # A move that changes nothing is taken only for want of another.
        noisy[np.abs(change) < 1e-4 * temperature] = -1e-9 * temperature
        pick = chain * tries + noisy.argmin(axis=1)
        moved = np.flatnonzero(noisy.ravel()[pick] < 0)
        self.genes.put(moved, trial.take(pick[moved]))
        self.cost[moved], self.misfit[moved] = cost[pick[moved]], misfit[pick[moved]]
        pick = chain * tries + np.lexsort((cost.reshape(chains, -1), misfit.reshape(chains, -1)))[:, 0]
        cost, misfit = cost[pick], misfit[pick]
        better = np.where(misfit == self.record_misfit, cost < self.record_cost, misfit < self.record_misfit)
        if better.any():
            self.record.put(chain[better], trial.take(pick[better]))
            self.record_cost[better], self.record_misfit[better] = cost[better], misfit[better]

    def _adapt(self, temperature: float, share: float) -> None:
        """Steer the penalty so that more chains are feasible as they cool, and replace the worst chains."""
        feasible = (self.misfit == 0).mean()
        base = self.scale / self.scene.unit
        factor = 1.3 if feasible < 0.1 + 0.6 * share else 0.85
        self.penalty = float(np.clip(self.penalty * factor, base / 10, base * 1000))
        order = np.argsort(self.cost + self.penalty * self.misfit)
        if count := len(order) // 16:
            worst, good = order[-count:], self.context.rng.choice(order[: len(order) // 2], count)
            self.genes.put(worst, self.genes.take(good))
            self.cost[worst], self.misfit[worst] = self.cost[good], self.misfit[good]

    def _ranking(self) -> Array:
        return np.lexsort((self.record_cost, self.record_misfit))

    def _improvement(self) -> Layout | None:
        chain = self._ranking()[0]
        rank = (self.record_misfit[chain], self.record_cost[chain])
        if rank >= self.offered:
            return None
        self.offered = rank
        return self._layouts(self.record.take([chain]))[0]

    def _polish(self, temperature: float) -> Iterator[Step]:
        """Offer the best distinct layouts of the round, with their positions optimized."""
        ranking = self._ranking()
        _, first = np.unique(self.record_cost[ranking].astype(np.float32), return_index=True)
        for number, chain in enumerate(ranking[np.sort(first)[:_POLISHED]]):
            plan = self.precise.plan(self.record.take([chain]))
            yield self._step(self.scene.layout(plan), temperature)
            if (polisher := self.polisher) is not None:
                solve = polisher.solve_exactly if polisher.small and number < 2 else polisher.solve_positions
                for solution in polisher.polish(plan, solve):
                    yield self._step(self.scene.layout(solution.plan), temperature)

    def _layouts(self, genes: Genes) -> list[Layout]:
        plans = (self.precise.plan(genes.take([column])) for column in range(genes.pose.shape[1]))
        return [self.scene.layout(plan) for plan in plans]

    def _step(self, layout: Layout | None, temperature: float) -> Step:
        stats = {
            "temperature": temperature,
            "penalty": self.penalty,
            "feasible_share": float((self.misfit == 0).mean()),
        }
        return Step(layout, stats, partial(self._layouts, self.genes.take(np.arange(len(self.cost))[:8])))
