"""Departments of fixed size, after Dunker, Radons & Westkämper (2003). The methods run through `solve`."""

from fl_core.solvers.exact.export import export_model
from fl_core.solvers.papers.dunker.grouping import group_by_flow

__all__ = ["export_model", "group_by_flow"]
