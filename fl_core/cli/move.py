"""`facility-layout move`."""

import argparse
import sys
from contextlib import suppress
from dataclasses import replace

from fl_core.cli import common
from fl_core.costs.evaluation import evaluate
from fl_core.errors import InputError
from fl_core.files.case_report import case_tables
from fl_core.files.outputs import save
from fl_core.files.shapes import printable
from fl_core.model.layout import Layout
from fl_core.model.problem import Problem
from fl_core.model.values import MIN_SIZE, check_number
from fl_core.planning import Case, case_for, case_lines, recommended, search_alternatives
from fl_core.planning.frontier import horizon_of
from fl_core.planning.wording import amount, periods
from fl_core.search.parameters import settle_seed
from fl_core.search.stop import Stop


def register(commands: common.Commands) -> None:
    parser = commands.add_parser(
        "move",
        help="weigh a move against today's layout",
        description="Find alternatives from moving little to moving everything, and what each saves. "
        "Ctrl-C keeps those found so far.",
    )
    common.add_problem(parser)
    parser.add_argument("--today", metavar="LAYOUT", help="today's layout, if the problem does not hold it")
    parser.add_argument("--to", dest="layout", metavar="LAYOUT", help="weigh this layout, and do not search")
    parser.add_argument("--move-cost", type=float, metavar="C", help="for each department that has none")
    parser.add_argument("--alternatives", type=int, default=5, metavar="N", help="at most so many; default 5")
    parser.add_argument("--pick", type=int, metavar="K", help="report on this alternative")
    parser.add_argument(
        "--horizon",
        type=float,
        metavar="PERIODS",
        help="without --pick, report on the one that gains most in this time; default 3 years, or 1 period",
    )
    parser.add_argument("--time", type=float, metavar="SECONDS", help="for all searches together; default 30")
    parser.add_argument("--evaluations", type=int, metavar="N", help="for all searches; such a run repeats")
    parser.add_argument("--seed", type=int, metavar="N", help="without one, a seed is drawn and reported")
    common.add_output(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    problem = common.problem_of(arguments)
    common.check_outputs(arguments)
    today = None if arguments.today is None else common.layout_of(problem, arguments.today)
    if arguments.layout is not None:
        result = evaluate(problem, common.layout_of(problem, arguments.layout))
        case = case_for(result, today, arguments.move_cost)
    elif cases := _search(problem, today, arguments):
        case = _pick(cases, arguments)
    else:
        print("No feasible layout that is better than today's was found. A longer --time may find one.")
        return 1
    print("\n".join(printable(f"{title}: {text}") for title, text in case_lines(case)))
    for path in arguments.output:
        save(case, path)
        print(f"Wrote {path}")
    return 0 if case.result.feasible else 1


def _search(problem: Problem, today: Layout | None, arguments: argparse.Namespace) -> tuple[Case, ...]:
    from tqdm import tqdm

    count, seed = arguments.alternatives, settle_seed(arguments.seed)
    if arguments.pick is not None and not 1 <= arguments.pick <= count:
        raise InputError(f"--pick is {arguments.pick}: give a number from 1 to {count}.")
    if arguments.horizon is not None:
        check_number("--horizon", arguments.horizon, MIN_SIZE)
    stop = Stop(seconds=arguments.time, evaluations=arguments.evaluations)
    steps = search_alternatives(
        problem, stop, today=today, move_cost=arguments.move_cost, count=count, seed=seed
    )
    found: list[tuple[Case, ...]] = [()]
    with suppress(KeyboardInterrupt):
        found.extend(
            tqdm(steps, total=2 * count, unit="search", leave=False, disable=not sys.stderr.isatty())
        )
    print(printable(f"Problem: {problem.name}; seed {seed}"))
    return found[-1]


def _pick(cases: tuple[Case, ...], arguments: argparse.Namespace) -> Case:
    """Prints the alternatives, and says which is taken."""
    problem = cases[0].result.problem
    if arguments.pick is None:
        case = recommended(cases, arguments.horizon)
        horizon = periods(arguments.horizon or horizon_of(problem), problem.units.period)
        why = f"gains most in {horizon}; --pick takes another"
    else:
        case = replace(cases[min(arguments.pick, len(cases)) - 1], alternatives=cases)
        why = "as picked" if arguments.pick <= len(cases) else f"only {len(cases)} were found"
    rows = [
        [c if isinstance(c, str) else amount(c) for c in row[:-1]]
        for row in case_tables(case)["Alternatives"]
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for title, *cells in rows:
        figures = (cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True))
        print(printable("  ".join([title.ljust(widths[0]), *figures])))
    print(f"\n{case.label} ({printable(why)})")
    return case
