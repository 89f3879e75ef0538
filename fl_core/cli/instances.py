"""`instances` lists and exports the shipped problems; `generate` makes random ones."""

import argparse
import textwrap

from fl_core.cli.common import Commands, size_of
from fl_core.files import export, save
from fl_core.instances import generate, instance_names, load_instance
from fl_core.instances.generator import FLOW_PATTERNS
from fl_core.model.problem import Problem


def register(commands: Commands) -> None:
    parser = commands.add_parser("instances", help="list the shipped problems, or describe one")
    parser.add_argument("name", nargs="?", metavar="NAME", help="show its source, caveats and known costs")
    parser.add_argument("--output", "-o", metavar="FILE", help="write that problem to a file, to edit it")
    parser.set_defaults(run=_instances, usage_error=parser.error)

    parser = commands.add_parser("generate", help="make a random problem of any size")
    parser.add_argument("departments", type=int, metavar="DEPARTMENTS", help="how many")
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    parser.add_argument("--flows", choices=FLOW_PATTERNS, default="sparse")
    parser.add_argument("--fixed-size", action="store_true", help="give sides in place of areas")
    parser.add_argument("--max-aspect", type=float, default=4.0, metavar="A", help="default: 4")
    parser.add_argument("--output", "-o", metavar="FILE", help="default: JSON on standard output")
    parser.set_defaults(run=_generate)


def _kind(problem: Problem) -> str:
    if problem.sites:
        return "on sites"
    if problem.fixed_size:
        return "fixed size"
    return "mixed" if any(d.fixed_size for d in problem.departments) else "by area"


def _instances(arguments: argparse.Namespace) -> int:
    if arguments.name is None:
        if arguments.output:
            arguments.usage_error("--output needs the NAME of an instance")
        print(f"{'name':<13}{'departments':>11}{'flows':>7}  {'kind':<12}source")
        for problem in map(load_instance, instance_names()):
            size = f"{len(problem.departments):>11}{len(problem.flows):>7}"
            print(f"{problem.name:<13}{size}  {_kind(problem):<12}{problem.source.split('. ')[0]}")
        return 0
    problem = load_instance(arguments.name)
    print(_description(problem))
    if arguments.output:
        _write(problem, arguments.output)
    return 0


def _description(problem: Problem) -> str:
    floor = f"{problem.floor.width:g} x {problem.floor.height:g}" if problem.floor else "open"
    lines = [
        f"{problem.name}: {size_of(problem)}, floor {floor}",
        textwrap.fill(f"Source: {problem.source}", 100),
        textwrap.fill(f"Notes: {problem.notes}", 100),
    ]
    for known in problem.references:
        settings = [f"aspect {known.max_aspect:g}" if known.max_aspect else "", known.metric or ""]
        lines.append(f"{known.cost:>14,.2f}  {', '.join(filter(None, [known.label, *settings]))}")
    return "\n".join(lines)


def _generate(arguments: argparse.Namespace) -> int:
    problem = generate(
        arguments.departments,
        arguments.seed,
        flows=arguments.flows,
        fixed_size=arguments.fixed_size,
        max_aspect=arguments.max_aspect,
    )
    if arguments.output:
        _write(problem, arguments.output)
    else:
        print(export(problem, "json").decode(), end="")
    return 0


def _write(problem: Problem, path: str) -> None:
    save(problem, path)
    print(f"Wrote {path}")
