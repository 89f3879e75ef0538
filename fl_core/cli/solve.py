"""`facility-layout solve`."""

import argparse
import sys
from dataclasses import replace

from fl_core.cli import common
from fl_core.errors import InputError
from fl_core.model.result import Run
from fl_core.search.loop import Progress
from fl_core.search.processes import usable_cores
from fl_core.search.stop import Stop
from fl_core.solvers.registry import METHOD_NAMES, STRUCTURES
from fl_core.solvers.solve import solve


def register(commands: common.Commands) -> None:
    parser = commands.add_parser(
        "solve", help="search for a layout", description="Search for a layout. Ctrl-C keeps the best so far."
    )
    common.add_problem(parser)
    parser.add_argument("--doors", action="store_true", help="design the layout and its doors together")
    parser.add_argument("--method", choices=METHOD_NAMES, default="default")
    parser.add_argument("--structure", choices=STRUCTURES, help="by default, whichever does best")
    parser.add_argument(
        "--row-aisle", type=float, metavar="WIDTH", help="the aisle between the two rows of a double row"
    )
    common.add_parameters(parser)
    parser.add_argument("--initial", metavar="LAYOUT", help="start from this layout")
    parser.add_argument("--seed", type=int, metavar="N", help="without one, a seed is drawn and reported")
    parser.add_argument(
        "--workers",
        type=int,
        metavar="N",
        help="default: all cores, but 1 with --evaluations, so that the run repeats",
    )
    limits = parser.add_argument_group(
        "when to stop", "Without these: 10 s, or a paper's own rule for its method."
    )
    limits.add_argument("--time", type=float, metavar="SECONDS")
    limits.add_argument("--evaluations", type=int, metavar="N")
    limits.add_argument("--stagnation", type=int, metavar="N", help="evaluations without a better layout")
    limits.add_argument("--target", type=float, metavar="COST", help="a cost that is good enough")
    common.add_output(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from tqdm import tqdm

    problem = common.problem_of(arguments)
    if arguments.row_aisle is not None:
        if arguments.structure != "double-row":
            raise InputError("--row-aisle is the width between two rows: add --structure double-row.")
        problem = replace(problem, row_aisle=arguments.row_aisle)
    common.check_outputs(arguments)
    stop = Stop(
        seconds=arguments.time,
        evaluations=arguments.evaluations,
        stagnation=arguments.stagnation,
        target=arguments.target,
    )
    workers = arguments.workers
    if workers is None:
        workers = 1 if stop.evaluations else usable_cores()
    initial = None if arguments.initial is None else common.layout_of(problem, arguments.initial)
    stats: dict[str, float] = {}
    bar_format = "{percentage:3.0f}%|{bar}| {elapsed} {desc}"
    with tqdm(
        total=1.0, bar_format=bar_format, leave=False, miniters=0, disable=not sys.stderr.isatty()
    ) as bar:

        def show(progress: Progress) -> None:
            stats.update(progress.stats)
            best = f"best {progress.best.cost:,.2f}" if progress.best.feasible else "none feasible yet"
            bar.set_description_str(f"{best}, {progress.evaluations:,} evaluations", refresh=False)
            bar.update(progress.done - bar.n)

        result = solve(
            problem,
            stop,
            method=arguments.method,
            structure=arguments.structure,
            seed=arguments.seed,
            params=common.parameters_of(arguments),
            initial=initial,
            workers=workers,
            on_progress=show,
        )
    if result.run is not None and result.run.steps:
        print(_steps(result.run))
    status = common.report(result, arguments)
    if stats.get("runs", 1) > 1 and "runs_mean" in stats:
        figures = ", ".join(f"{key} {stats[f'runs_{key}']:,.1f}" for key in ("best", "mean", "worst"))
        print(f"Feasible in {stats['runs_feasible']:.0f} of {stats['runs']:.0f} runs: {figures}")
    return status


def _steps(run: Run) -> str:
    """The steps of pairwise exchange, as a table."""
    names = [" <-> ".join(step["exchange"]) or "(start)" for step in run.steps]
    width = max(map(len, [*names, "Exchange"]))
    lines = [f"Step  {'Exchange':{width}}  {'Cost':>16}  {'Saving':>16}"]
    for name, step, before in zip(names, run.steps, [None, *run.steps], strict=False):
        saving = "" if before is None else f"  {before['cost'] - step['cost']:16,.2f}"
        lines.append(f"{step['step']:4}  {name:{width}}  {step['cost']:16,.2f}{saving}")
    return "\n".join([*lines, ""])
