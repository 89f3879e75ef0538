"""The papers' side experiments: `smallest-aspect`, `feasible-share` and `what-if`."""

import argparse
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import TypeVar

from fl_core.cli.common import (
    Commands,
    add_output,
    add_parameters,
    add_problem,
    check_outputs,
    parameters_of,
    problem_of,
    report,
)
from fl_core.costs.evaluation import evaluate
from fl_core.papers import compare_metrics, feasible_shares, smallest_aspect
from fl_core.search.stop import Stop
from fl_core.solvers.papers.experiments import TABLE_1_ASPECTS
from fl_core.solvers.registry import METHOD_NAMES

Answer = TypeVar("Answer")


def register(commands: Commands) -> None:
    parser = commands.add_parser("smallest-aspect", help="find the smallest feasible aspect ratio")
    _add_search(parser)
    add_output(parser)
    parser.set_defaults(run=_smallest_aspect)

    parser = commands.add_parser("feasible-share", help="count the feasible ones among random layouts")
    add_problem(parser)
    parser.add_argument("--aspects", type=float, nargs="+", metavar="A", help="default: 1000 down to 2")
    parser.add_argument("--samples", type=int, default=100_000, metavar="N")
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    parser.set_defaults(run=_feasible_share)

    parser = commands.add_parser(
        "what-if", help="design for each single metric, and score under the true mix"
    )
    _add_search(parser)
    parser.add_argument("--method", choices=METHOD_NAMES, default="default")
    add_output(parser)
    parser.set_defaults(run=_what_if)


def _add_search(parser: argparse.ArgumentParser) -> None:
    add_problem(parser)
    parser.add_argument("--structure", choices=("bay", "slicing"))
    parser.add_argument("--time", type=float, metavar="SECONDS", help="the limit for each search")
    parser.add_argument("--evaluations", type=int, metavar="N", help="the limit for each search")
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    add_parameters(parser)


def _follow(answers: Iterator[Answer], describe: Callable[[Answer], str]) -> Answer:
    """The last answer, with a status line on a terminal meanwhile. Ctrl-C keeps the answer so far."""
    from tqdm import tqdm

    answer = next(answers)
    with tqdm(bar_format="{elapsed} {desc}", disable=None, leave=False) as bar, suppress(KeyboardInterrupt):
        for answer in answers:
            bar.set_description_str(describe(answer), refresh=False)
            bar.update()
    return answer


def _smallest_aspect(arguments: argparse.Namespace) -> int:
    problem = problem_of(arguments)
    check_outputs(arguments)
    bounds = smallest_aspect(
        problem,
        Stop(seconds=arguments.time, evaluations=arguments.evaluations),
        seed=arguments.seed,
        structure=arguments.structure,
        params=parameters_of(arguments),
    )
    bound = _follow(bounds, lambda b: f"aspect {b.aspect:.5f} after {b.evaluations:,} evaluations")
    limit = round(bound.aspect + 0.499e-5, 5)  # rounded up, so that the layout meets the printed limit
    if bound.feasible:
        print(f"Smallest aspect ratio found: {limit:.5f} ({bound.evaluations:,} evaluations)")
    return report(evaluate(problem.with_settings(max_aspect=limit), bound.layout), arguments)


def _feasible_share(arguments: argparse.Namespace) -> int:
    aspects = arguments.aspects or ([arguments.max_aspect] if arguments.max_aspect else TABLE_1_ASPECTS)
    tables = feasible_shares(problem_of(arguments), aspects, samples=arguments.samples, seed=arguments.seed)
    rows = _follow(tables, lambda table: f"{table[0].samples:,} of {arguments.samples:,} layouts")
    print(f"{rows[0].samples:,} random flexible-bay layouts\n{'aspect':>8}{'feasible':>11}{'best cost':>16}")
    for row in rows:
        cost = "none found" if row.best_cost is None else f"{row.best_cost:,.2f}"
        print(f"{row.aspect:>8g}{row.share:>11.3%}{cost:>16}")
    return 0


def _what_if(arguments: argparse.Namespace) -> int:
    problem = problem_of(arguments)
    check_outputs(arguments)
    tables = compare_metrics(
        problem,
        Stop(seconds=arguments.time, evaluations=arguments.evaluations),
        method=arguments.method,
        structure=arguments.structure,
        seed=arguments.seed,
        params=parameters_of(arguments),
    )
    rows = _follow(tables, lambda table: f"search {len(table) + 1}")
    if not rows:
        raise KeyboardInterrupt
    print(f"{'designed for':<14}{'true cost':>16}{'extra':>9}")
    for row in rows:
        extra = "" if row.extra is None else f"{row.extra:+.2%}"
        verdict = "" if row.result.feasible else f"  not feasible: {row.result.violations[0].message}"
        print(f"{row.metric:<14}{row.result.cost:>16,.2f}{extra:>9}{verdict}".rstrip())
    print()
    return report(min((row.result for row in rows), key=lambda result: result.rank), arguments)
