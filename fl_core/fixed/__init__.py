"""Departments of fixed size, after Dunker, Radons & Westkämper (2003). The methods run through `solve`."""

from fl_core.fixed.export import export_model
from fl_core.fixed.grouping import group_by_flow

__all__ = ["export_model", "group_by_flow"]
