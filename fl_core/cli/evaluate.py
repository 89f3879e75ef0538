"""`facility-layout evaluate`."""

import argparse

from fl_core.cli import common
from fl_core.costs.evaluation import cost_by_metric, evaluate
from fl_core.model.result import Result


def register(commands: common.Commands) -> None:
    parser = commands.add_parser(
        "evaluate", help="score a layout", description="Score a layout and name the rules it breaks."
    )
    common.add_problem(parser)
    parser.add_argument("layout", metavar="LAYOUT", help='a layout file, or bays such as "(3,1,2) (1)"')
    parser.add_argument(
        "--doors", action="store_true", help="route every flow between the layout's I/O points"
    )
    parser.add_argument(
        "--breakdown", action="store_true", help="list the cost of each flow, and under each metric"
    )
    common.add_output(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    problem = common.problem_of(arguments)
    common.check_outputs(arguments)
    layout = common.layout_of(problem, arguments.layout)
    result = evaluate(problem, layout)
    status = common.report(result, arguments)
    if arguments.breakdown:
        print(_breakdown(result))
    return status


def _breakdown(result: Result) -> str:
    flows = sorted(result.flows, key=lambda flow: -flow.cost)
    names = [f"{flow.source} -> {flow.target}" for flow in flows]
    width = max(map(len, [*names, "rectilinear"]))
    lines = ["", f"{'Flow':{width}}  {'By':12} {'Amount':>12} {'Distance':>12} {'Cost':>16}"]
    for name, flow in zip(names, flows, strict=True):
        by = flow.system or flow.metric
        lines.append(
            f"{name:{width}}  {by:12} {flow.amount:12,.2f} {flow.distance:12,.2f} {flow.cost:16,.2f}"
        )
    if costs := cost_by_metric(result.problem, result.layout):
        lines += ["", "With every flow under one metric:"]
        lines += [f"{metric:{width}}  {cost:16,.2f}" for metric, cost in costs.items()]
    return "\n".join(lines)
