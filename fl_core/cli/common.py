"""What the commands share: naming a problem and a layout, and reporting a result."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from fl_core.cli.reading import add_reader_options, read_problem_file
from fl_core.cli.sparing import check_spares, named_files
from fl_core.errors import InputError, counted, suggest
from fl_core.files.atomic import check_writable
from fl_core.files.outputs import export, output_format, save
from fl_core.files.reader import open_file, read_layout
from fl_core.files.report import report_case
from fl_core.instances import instance_names, load_instance
from fl_core.model.layout import Layout
from fl_core.model.problem import Problem
from fl_core.model.result import Result
from fl_core.model.validation import METRICS
from fl_core.planning import case_lines
from fl_core.structures.notation import bay_notation, parse_bays

if TYPE_CHECKING:
    Commands: TypeAlias = argparse._SubParsersAction[argparse.ArgumentParser]
else:
    Commands = Any

_LISTED_VIOLATIONS, _LISTED_SITES = 20, 40


def add_problem(parser: argparse.ArgumentParser) -> None:
    """PROBLEM and the flags that change it. `problem_of` reads them."""
    parser.add_argument(
        "problem", metavar="PROBLEM", help="a problem file, a spreadsheet, or an instance's name"
    )
    parser.add_argument("--metric", choices=METRICS, help="measure every flow this way")
    parser.add_argument("--max-aspect", type=float, metavar="A", help="the aspect limit of every department")
    parser.add_argument("--clearance", type=float, metavar="C", help="the gap between departments")
    parser.add_argument(
        "--no-crane-rule", action="store_true", help="let Chebyshev flows do without a straight run"
    )
    add_reader_options(parser)


def problem_of(arguments: argparse.Namespace) -> Problem:
    """The problem that the arguments name. A file goes before an instance of the same name."""
    for path in named_files(arguments, "output"):
        check_spares(path, arguments)
    name = arguments.problem
    if name in instance_names() and not Path(name).is_file():
        problem = load_instance(name)
        if arguments.building:
            problem = read_problem_file((name, export(problem, "json")), arguments)
    elif Path(name).suffix or Path(name).exists():
        problem = read_problem_file(name, arguments)
    else:
        raise InputError(f"There is no file or instance {name!r}. {suggest(name, instance_names())}")
    return problem.with_settings(
        metric=arguments.metric,
        max_aspect=arguments.max_aspect,
        clearance=arguments.clearance,
        crane_rule=False if arguments.no_crane_rule else None,
        doors=getattr(arguments, "doors", None) or None,
    )


def layout_of(problem: Problem, source: str) -> Layout:
    """The layout in a file, or in flexible-bay notation such as "(1,3,2) (1)"."""
    if source.lstrip().startswith("("):
        return parse_bays(problem, source)
    return read_layout([open_file(source)], problem=problem)


def add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--output",
        "-o",
        action="append",
        default=[],
        metavar="FILE",
        help="write .json, .svg, .png, .xlsx, .csv, .dxf or .html; may be repeated",
    )


def check_outputs(arguments: argparse.Namespace) -> None:
    """Find a bad format or an unwritable path before the work starts."""
    for path in arguments.output:
        output_format(path)
        check_spares(path, arguments)
        check_writable(path)


def add_parameters(parser: argparse.ArgumentParser) -> None:
    """`--set` for a method's parameters. `parameters_of` reads it."""
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a parameter of the method; may be repeated",
    )


def parameters_of(arguments: argparse.Namespace) -> dict[str, str]:
    for setting in arguments.set:
        if "=" not in setting:
            raise InputError(f"--set {setting} has no value: write --set {setting}=VALUE.")
    return {key.replace("-", "_"): value for key, _, value in (s.partition("=") for s in arguments.set)}


def report(result: Result, arguments: argparse.Namespace) -> int:
    """Write the outputs, print the summary, and return the exit status."""
    try:
        for path in arguments.output:
            save(result, path)
    finally:
        print(summary(result))
    for path in arguments.output:
        print(f"Wrote {path}")
    return 0 if result.feasible else 1


def summary(result: Result) -> str:
    """A result in a few lines."""
    problem, run = result.problem, result.run
    lines = [f"Problem: {problem.name} ({size_of(problem)})"]
    if run is not None:
        seed = "" if run.seed is None else f", seed {run.seed}"
        work = f"{run.evaluations:,} evaluations in " if run.evaluations else ""
        lines.append(f"Method: {run.method}{seed}; {work}{run.seconds:.1f} s; stopped: {run.stopped}")
    lines.append(f"{'Best cost' if run else 'Cost'}: {result.cost:,.2f}")
    parts = result.cost_by_system() | dict(result.other_costs)
    if len(parts) > 1:
        lines += [f"  {name}: {cost:,.2f}" for name, cost in parts.items()]
    if problem.sites:
        placed = result.layout.departments
        lines += ["Sites:", *(f"  {p.name}: {p.site}" for p in placed[:_LISTED_SITES])]
        lines += [f"  and {len(placed) - _LISTED_SITES} more"] * (len(placed) > _LISTED_SITES)
    elif bays := bay_notation(problem, result.layout):
        lines.append(f"Bays: {bays}")
    if result.gap is not None:
        lines.append(
            "Proven optimal" if result.optimal else f"Bound: {result.bound:,.2f} (gap {result.gap:.2%})"
        )
    if result.feasible:
        for known in problem.known_costs():
            gap = f" (this layout: {round(result.cost / known.cost - 1, 4) + 0:+.2%})" if known.cost else ""
            lines.append(f"{known.label}: {known.cost:,.2f}{gap}")
    else:
        lines.append("No feasible layout found. In the least infeasible one:" if run else "Infeasible:")
        lines += [f"  {violation.message}" for violation in result.violations[:_LISTED_VIOLATIONS]]
        if (more := len(result.violations) - _LISTED_VIOLATIONS) > 0:
            lines.append(f"  and {more} more")
    if (case := report_case(result, None)) and case.moves:
        lines += ["Against today's layout:", *(f"  {title}: {text}" for title, text in case_lines(case))]
    return "\n".join(lines)


def size_of(problem: Problem) -> str:
    return f"{counted(len(problem.departments), 'department')}, {counted(len(problem.flows), 'flow')}"
