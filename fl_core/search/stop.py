"""When a search ends."""

from dataclasses import asdict, dataclass

from fl_core.model.values import MIN_SIZE, check_number


@dataclass(frozen=True, kw_only=True)
class Stop:
    """Limits on a search; the first one reached ends it.

    `stagnation` counts evaluations since the best layout last improved. `target` is a cost that is good
    enough. With none of the first three, a paper's method follows its own rule, and any other runs for 10 s.
    With a seed, and no limit in seconds, a run on one worker repeats exactly.
    """

    seconds: float | None = None
    evaluations: int | None = None
    stagnation: int | None = None
    target: float | None = None

    def __post_init__(self) -> None:
        for key, value in self.limits().items():
            check_number(f"The limit '{key}'", value, {"seconds": MIN_SIZE, "target": 0}.get(key, 1))

    @property
    def bounded(self) -> bool:
        """Whether these limits alone are sure to end a search."""
        return any(limit is not None for limit in (self.seconds, self.evaluations, self.stagnation))

    def limits(self) -> dict[str, float]:
        """The limits that are set."""
        return {key: value for key, value in asdict(self).items() if value is not None}
