"""`facility-layout place-io`: choose the doors of a layout."""

import argparse
from collections.abc import Iterable

from fl_core.cli import common
from fl_core.doors import METHODS, ComparisonRow, compare_methods, place_io

_COMPARISON_SECONDS = 10.0


def register(commands: common.Commands) -> None:
    parser = commands.add_parser(
        "place-io",
        help="choose each department's doors in a layout",
        description="Choose the doors that make travel along the aisles cheapest.",
        epilog="Methods: " + "; ".join(f"{name} ({summary})" for name, summary in METHODS.items()) + ".",
    )
    common.add_problem(parser)
    parser.add_argument("layout", metavar="LAYOUT", help='a layout file, or bays such as "(1,3,2) (1)"')
    parser.add_argument("--method", choices=METHODS, default="exact", help="default: exact")
    parser.add_argument("--seed", type=int, metavar="N", help="makes a random method repeat")
    parser.add_argument(
        "--time",
        type=float,
        metavar="SECONDS",
        help=f"the limit for one run; default: none, but {_COMPARISON_SECONDS:g} in the comparison",
    )
    parser.add_argument("--compare", action="store_true", help="also print a table of all methods")
    common.add_parameters(parser)
    common.add_output(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    common.check_outputs(arguments)
    problem = common.problem_of(arguments)
    layout = common.layout_of(problem, arguments.layout)
    params = common.parameters_of(arguments)
    result = place_io(
        problem, layout, arguments.method, seed=arguments.seed, seconds=arguments.time, params=params
    )
    status = common.report(result, arguments)
    if not arguments.output:
        print("Doors:")
        for placed in result.layout.departments:
            roles = [f" {role}" for role in placed.io_roles] or [""] * len(placed.io)
            doors = (f"({x:.6g}, {y:.6g}){role}" for (x, y), role in zip(placed.io, roles, strict=True))
            print(f"  {placed.name}: {', '.join(doors)}")
    if arguments.compare:
        print(flush=True)
        seconds = arguments.time or _COMPARISON_SECONDS
        print(_table(compare_methods(problem, layout, seed=arguments.seed or 0, seconds=seconds)))
    return status


def _table(rows: Iterable[ComparisonRow]) -> str:
    def cell(value: float | None, form: str) -> str:
        return "-" if value is None else format(value, form)

    lines = [("Method", "Cost", "Gap", "CV", "Seconds", "")] + [
        (
            r.method,
            cell(r.cost, ",.2f"),
            cell(r.gap, "+.2%"),
            cell(r.variation, ".3f"),
            f"{r.seconds:.2f}",
            r.note,
        )
        for r in rows
    ]
    return "\n".join("{:<12}{:>16}{:>10}{:>8}{:>9}  {}".format(*line).rstrip() for line in lines)
