"""First layouts: on a sketch of aisles, each department in turn takes the lane that suits it best."""

from collections.abc import Sequence

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.metrics import pairs_by_metric
from fl_core.structures.aisles.hall import Hall
from fl_core.structures.aisles.lanes import Packer
from fl_core.structures.aisles.sketch import Sketch
from fl_core.structures.aisles.spines import SIGN, Skeleton, Spines


def flow_matrix(hall: Hall) -> Array:
    """The cost of a unit of distance between two ends, under whatever metric."""
    weight = np.zeros((hall.ends, hall.ends), np.float32)
    for pairs in pairs_by_metric(hall.problem).values():
        weight[pairs.first, pairs.second] += pairs.weight
    return weight + weight.T


def fill(hall: Hall, sketches: Sequence[Sketch], weight: Array, rng: np.random.Generator) -> Spines:
    """The sketches with their departments. Every open lane of every sketch is one layout of a batch."""
    state = Spines.join([sketch.state for sketch in sketches])
    count, each = hall.count, np.arange(len(state))
    state.rank = _ranks(hall, weight, state.stays, rng)
    is_open = np.concatenate([sketch.open_lanes() for sketch in sketches], axis=1)
    is_open[4 * np.array([min(sketch.rays) for sketch in sketches]), each] |= ~is_open.any(axis=0)
    lanes = np.argsort(~is_open, axis=0, kind="stable")[: is_open.sum(axis=0).max()]  # (option, sketch)
    lanes = np.where(is_open[lanes, each], lanes, lanes[0])
    trial = state.repeated(len(lanes))
    trial.lane[:count] = np.where(trial.stays, trial.lane[:count], lanes.ravel())
    packer = Packer(hall, trial, Skeleton(hall, trial, np.tile(is_open, len(lanes)), np.float32))
    columns, slot = np.arange(len(trial)), lanes.ravel() >> 2
    placed = np.repeat((hall.home[..., None] * SIGN).astype(np.float32), len(state), axis=2)
    known = np.concatenate([state.stays, np.ones((hall.ends - count, len(state)), bool)])
    still = (np.concatenate([hall.blocks, hall.pillars], axis=1)[..., None] * SIGN).astype(np.float32)
    typical = float(weight.sum()) / hall.ends or 1.0
    thrift = typical * np.exp(rng.uniform(-3, 0.5, len(state)))  # how much a place far along its lane costs
    for turn, who in enumerate(packer.order[:, : len(state)]):
        before = packer.cursor[lanes.ravel(), columns]
        packer.place(turn)
        box = np.minimum(packer.taken[:, packer.first_turn + turn], 1e9).reshape(4, *lanes.shape)
        partners = np.flatnonzero((weight[who].T * known).any(axis=1))
        gap = np.maximum(box[:, :, None], placed[:, None, partners])
        gap = np.maximum(gap[:2] + gap[2:], 0).sum(axis=0)  # (option, partner, sketch)
        cost = (gap * (weight[who].T * known)[partners]).sum(axis=1)
        used = (packer.cursor[lanes.ravel(), columns] - before).reshape(lanes.shape)
        inward = -packer.strips[:, slot, columns][[2, 3, 0, 1], None] - hall.eps
        others = packer.taken[:, packer.first_turn : packer.first_turn + turn] + hall.problem.clearance
        hits = sum((things < inward).all(axis=0).sum(axis=0) for things in (still, others))
        misses = (np.minimum(packer.lost[turn], 1).clip(0) + (packer.lost[turn] > 1e-5) + hits).reshape(
            lanes.shape
        )
        misses += _astray(hall, who, box + hall.problem.clearance)
        best = (cost + thrift * used + 100 * typical * hall.size.sum() * misses).argmin(axis=0)
        moves = ~state.stays[who, each]
        state.lane[who[moves], each[moves]] = lanes[best, each][moves]
        placed[:, who[moves], each[moves]], known[who, each] = box[:, best, each][:, moves], True
        packer.keep(np.tile(best * len(state) + each, len(lanes)))
    return state


def _astray(hall: Hall, who: Array, box: Array) -> Array:
    """Whether signed rectangles (4, option, sketch) miss their departments' walls or points to cover."""
    walls, point = hall.walls[:, None, who], hall.covers[:, None, who]
    at_wall = np.abs(box - np.concatenate([[0, 0], -hall.size])[:, None, None]) <= hall.eps
    off_point = (box > np.concatenate([point, -point]) + hall.eps).any(axis=0)
    return np.asarray((walls.any(axis=0) & ~(walls & at_wall).any(axis=0)) | off_point)


def _ranks(hall: Hall, weight: Array, stays: Array, rng: np.random.Generator) -> Array:
    """Next comes the department with most flow to those before it; in some orders, size counts for more."""
    count, each = hall.count, np.arange(stays.shape[1])
    size = hall.area / hall.area.mean() * (1 + hall.machine) + 5 * (
        hall.walls.any(axis=0) | np.isfinite(hall.covers[0])
    )
    typical = float(weight.sum()) / hall.ends or 1.0
    pull = typical * (size[:, None] * np.exp(rng.uniform(-4, 1, len(each))) + 0.3 * rng.random(stays.shape))
    pull += weight[:count, :count] @ stays + weight[:count, count:].sum(axis=1, keepdims=True) * rng.random(
        len(each)
    )
    rank = np.zeros(stays.shape, np.float32)
    for turn in range(count):
        who = pull.argmax(axis=0)
        rank[who, each], pull[who, each] = turn, -np.inf
        pull += weight[:count, who]
    return rank
