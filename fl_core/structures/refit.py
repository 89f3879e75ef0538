"""Fits a layout to a problem that has changed, and keeps its arrangement.

The searches' modules are imported on first use, which keeps the browser's start short.
"""

from dataclasses import replace

import numpy as np

from fl_core.costs.checks import violations
from fl_core.model.layout import Layout, align
from fl_core.model.problem import Problem
from fl_core.structures.encode import encode, plan_for
from fl_core.structures.floorplan import Floorplan, can_cut


def refit(problem: Problem, layout: Layout) -> Layout:
    """The layout with every department at its size, and moved as little as it takes to keep the rules.

    Where they cannot all be kept, it breaks as few as it can. With aisles, each department stays at its own.
    """
    from fl_core.structures.aisles.refit import along_aisles

    layout = align(problem, layout.without_io())
    if fitted := along_aisles(problem, layout):
        return fitted
    if problem.sites or not violations(problem, layout):
        return layout
    options = [_relaxed(problem, layout)]
    if can_cut(problem):
        plan = plan_for(Floorplan(problem), layout)
        options.append(plan.layout(encode(plan, layout)))

    def rank(option: Layout) -> tuple[float, float]:
        broken = sum(1 + v.amount for v in violations(problem, option))
        return broken, float(np.abs(option.edges() - layout.edges()).sum())

    return min(options, key=rank)


def _relaxed(problem: Problem, layout: Layout) -> Layout:
    from fl_core.structures.free.placings import Frame
    from fl_core.structures.free.relaxation import Relaxation
    from fl_core.structures.free.scene import Scene

    scene = Scene(replace(problem, flows=()))
    scene.floating = False  # it stays where it stands
    frame = Frame(scene)
    placings = frame.placings(scene.plan(layout))
    placings.stay[:] = False
    relaxation = Relaxation(frame)
    relaxation.nudge(placings)
    if relaxation.misses(placings)[0][0] * frame.unit > scene.near / 100:
        placings = relaxation.legalized(placings)
    return scene.layout(frame.plan(placings))
