"""The default method's parameters. It needs none to be set."""

from dataclasses import dataclass

from fl_core.model.values import MIN_SIZE
from fl_core.search.parameters import check_range


@dataclass(frozen=True)
class Params:
    """For free placement. `hot` and `cold` scale its first and last temperatures, in proportion.

    `slides` counts further passes, after each move, that draw departments to their partners; by default
    one. `polish` allows the use of SciPy.
    """

    hot: float = 1.0
    cold: float = 0.04
    slides: int | None = None
    polish: bool = True

    def __post_init__(self) -> None:
        check_range(self, "cold", MIN_SIZE)
        check_range(self, "hot", self.cold)
        check_range(self, "slides", 0)
