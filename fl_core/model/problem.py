"""The problem: departments, the flows between them, and the floor they share."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from fl_core.errors import InputError
from fl_core.model.parts import Flow, HandlingSystem, Reference, Statement
from fl_core.model.validation import validate

_LISTS = ("departments", "flows", "systems", "docks", "blocked", "apart", "references", "sites")


@dataclass(frozen=True)
class Problem(Statement):
    """What to lay out. It is checked when made, and raises `InputError` if it is inconsistent.

    With `crane_rule`, the two ends of a Chebyshev flow need a straight run. With `doors`, every flow follows
    the aisles between the doors that the layout names. `clearance` is the gap between any two departments.
    `distances` run between `sites`, from row to column. `row_aisle` parts the two rows of a double row.
    """

    def __post_init__(self) -> None:
        for field in _LISTS:
            object.__setattr__(self, field, tuple(getattr(self, field)))
        object.__setattr__(self, "distances", tuple(map(tuple, self.distances)))
        validate(self)

    @cached_property
    def fixed_size(self) -> bool:
        """Whether all departments have given sides, not areas."""
        return all(d.fixed_size for d in self.departments)

    @property
    def index(self) -> dict[str, int]:
        """The number of each end of a flow: departments first, then docks."""
        return self.ends

    @cached_property
    def _systems(self) -> dict[str | None, HandlingSystem]:
        return {None: HandlingSystem("", self.metric), **{system.name: system for system in self.systems}}

    def metric_of(self, flow: Flow) -> str:
        """The metric that measures this flow."""
        return "contour" if self.doors else flow.metric or self._systems[flow.system].metric

    def weight_of(self, flow: Flow) -> float:
        """This flow's cost for each unit of distance."""
        unit_cost = self._systems[flow.system].unit_cost if flow.unit_cost is None else flow.unit_cost
        return flow.amount * unit_cost

    def known_costs(self) -> tuple[Reference, ...]:
        """The references that hold under the present settings, lowest first."""
        if self.doors or not self.crane_rule or self.clearance or self.aisles:
            return ()
        return tuple(sorted(filter(self._has_settings, self.references), key=lambda r: r.cost))

    def _has_settings(self, reference: Reference) -> bool:
        aspect, metric = reference.max_aspect, reference.metric
        return (aspect is None or all(d.max_aspect == aspect for d in self.departments)) and (
            metric is None or all(self.metric_of(flow) == metric for flow in self.flows)
        )

    def with_settings(
        self,
        *,
        metric: str | None = None,
        max_aspect: float | None = None,
        crane_rule: bool | None = None,
        doors: bool | None = None,
        clearance: float | None = None,
    ) -> Problem:
        """A copy in which `metric` holds for every flow and `max_aspect` for every one given by area."""
        if metric not in (None, self.metric) and self.distances:
            raise InputError(
                "The table of distances decides how far sites are apart, so a metric changes nothing: "
                "leave it out, or remove the table."
            )
        departments, flows, systems, references = self.departments, self.flows, self.systems, self.references
        shaped = [self.fixed_size or not d.fixed_size for d in departments]  # with none, it is refused
        limited = tuple(
            replace(d, max_aspect=max_aspect) if max_aspect is not None and by_area else d
            for d, by_area in zip(departments, shaped, strict=True)
        )
        if limited != departments:
            departments = limited
            references = tuple(r for r in references if r.max_aspect is not None)
        if metric is not None and any(self.metric_of(flow) != metric for flow in flows):
            flows = tuple(replace(flow, metric=None) for flow in flows)
            systems = tuple(replace(system, metric=metric) for system in systems)
            references = tuple(r for r in references if r.metric is not None)
        return replace(
            self,
            departments=departments,
            flows=flows,
            systems=systems,
            references=references,
            metric=self.metric if metric is None else metric,
            crane_rule=self.crane_rule if crane_rule is None else crane_rule,
            doors=self.doors if doors is None else doors,
            clearance=self.clearance if clearance is None else clearance,
        )
