"""Norman, Arapoglu & Smith (2001), Integrated facilities design using a contour distance metric.

IIE Transactions 33, 337-344. It is Tate & Smith's algorithm, with every flow on its shortest way along the
departments' walls, between any of their I/O points (equations 2 and 3). `costs.contour` measures those ways.
"""

from dataclasses import dataclass

from fl_core.errors import InputError
from fl_core.solvers.papers import tate_smith
from fl_core.solvers.papers.evolution import Renewal
from fl_core.solvers.papers.tate_smith import run

__all__ = ["Params", "run"]


@dataclass(frozen=True)
class Params(tate_smith.Params):
    """The settings of section 3. With `steady_mutants`, every generation has the same number of mutants."""

    generations: int | None = 100_000
    steady_mutants: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.steady_mutants and not self.children and not round(self.mutation_rate * self.population):
            raise InputError("With no children and no mutants nothing evolves: raise 'mutation_rate'.")

    @property
    def renewal(self) -> Renewal:
        return Renewal(culling=self.culling, steady=self.steady_mutants)
