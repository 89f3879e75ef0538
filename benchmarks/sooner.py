"""This version beside release 1.0.0, on one core: `python -m benchmarks.sooner [PART ...] [--plot FILE.svg]`.

The two take turns, seed by seed. Figures are medians. The parts `workers` and `large` run this version alone.
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.common import SHARED, load  # isort: skip

from benchmarks import release
from benchmarks.curves import plot
from benchmarks.release import ROOT, Trace
from fl_core import Problem, problem_to_dict
from fl_core.instances import generate, load_instance

Runner = Callable[[Problem, float, int], Trace]


def _areas() -> dict[str, Problem]:
    problems = {name: load_instance(name) for name in ("du62", "p62")}
    problems |= {"sc30": load("sc30")} if SHARED.is_dir() else {}
    return problems | {f"{count} departments": generate(count, seed=7) for count in (150, 600)}


def _routed() -> dict[str, Problem]:
    plain = {
        "ab20": load_instance("ab20").with_settings(max_aspect=3),
        "40 departments": generate(40, seed=7),
    }
    return {
        f"{name}, {kind}": problem.with_settings(metric="contour", doors=kind == "doors")
        for name, problem in plain.items()
        for kind in ("contour", "doors")
    }


def compare(
    problems: dict[str, Problem], old: Runner, new: Runner, seconds: float, factor: float, seeds: int
) -> dict[str, tuple[list[Trace], list[Trace]]]:
    """Prints a Markdown table. The release has `factor` times the `seconds`."""
    print(
        f"| problem | 1.0.0 in {seconds * factor:g} s | now in {seconds:g} s | difference |\n"
        + "| --- " * 4
        + "|"
    )
    traces = {}
    for name, problem in problems.items():
        pairs = [(old(problem, seconds * factor, seed), new(problem, seconds, seed)) for seed in range(seeds)]
        traces[name] = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
        before, now = (median(trace.cost for trace in side) for side in traces[name])
        print(f"| {name} | {before:,.1f} | {now:,.1f} | {now / before - 1:+.2%} |", flush=True)
    return traces


def large() -> None:
    print("| departments | first feasible | peak memory |\n" + "| --- " * 3 + "|")
    for count in (250, 500, 1000, 2000):
        trace = release.run(ROOT, generate(count, seed=7), 5, 0)
        first = trace.points[0][0] if trace.points else math.inf
        print(f"| {count} | {first:.2f} s | {trace.megabytes:.0f} MB |")


def workers(problems: dict[str, Problem], seeds: int) -> None:
    print("| problem | one worker in 6.4 s | two in 4 s | difference |\n" + "| --- " * 4 + "|")
    for name, problem in problems.items():
        one, two = (
            median(release.run(ROOT, problem, seconds, seed, count).cost for seed in range(seeds))
            for count, seconds in ((1, 6.4), (2, 4))
        )
        print(f"| {name} | {one:,.1f} | {two:,.1f} | {two / one - 1:+.2%} |", flush=True)


@contextmanager
def in_browser(source: Path) -> Iterator[Callable[..., Runner]]:
    """Builds and serves a version's site. With a browser, what it gives runs searches in a solver worker."""
    from tests.browser.support import SiteJob, Visitor, serve_folder

    def runner(browser: object) -> Runner:
        page = Visitor(browser).open(url)

        def run(problem: Problem, seconds: float, seed: int) -> Trace:
            names = {"source": release.TRACE, "problem": problem_to_dict(problem)}
            code = f"exec(source) or trace(problem, {seconds}, {seed})"
            job = SiteJob(page, "host.call(eval, code, names, **callbacks)", code=code, names=names)
            page.wait_for_timeout(1000 * seconds)
            return Trace(job.result())

        run(load_instance("du62"), 2, 0)  # the browser optimizes WebAssembly once it has run for a while
        return run

    with tempfile.TemporaryDirectory() as folder:
        paths = os.pathsep.join([str(source), str(source / "web")])
        command = [sys.executable, "-m", "build", "--output", f"{folder}/site"]
        subprocess.run(
            command, cwd=source, env=os.environ | {"PYTHONPATH": paths}, check=True, capture_output=True
        )
        with serve_folder(f"{folder}/site") as url:
            yield runner


def browser(old: Path, problems: dict[str, Problem], seeds: int) -> None:
    from playwright.sync_api import sync_playwright

    from build.chromium import FLAGS, find_chromium

    with ExitStack() as stack:
        sites = [stack.enter_context(in_browser(source)) for source in (old, ROOT)]
        chromium = stack.enter_context(sync_playwright()).chromium.launch(
            executable_path=find_chromium(), args=FLAGS
        )
        compare(problems, sites[0](chromium), sites[1](chromium), 4, 5, seeds)


def main() -> None:
    names = ("areas", "routed", "large", "workers", "browser")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(names)} (default: all)")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--plot", type=Path, help="write cost against time for the part areas")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(names):
        parser.error(f"there is no part {unknown.pop()!r}")
    parts, two = options.parts or names, {name: load_instance(name) for name in ("du62", "p62")}
    with tempfile.TemporaryDirectory() as folder:
        source = release.unpack(Path(folder))
        old, new = partial(release.run, source), partial(release.run, ROOT)
        if "areas" in parts:
            traces = compare(_areas(), old, new, 4, 5, options.seeds)
            if options.plot:
                options.plot.write_text(plot(traces, ("1.0.0", "now")), encoding="utf-8")
        if "routed" in parts:
            compare(_routed(), old, new, 3, 3, options.seeds)
        if "large" in parts:
            large()
        if "workers" in parts:
            workers(two, options.seeds)
        if "browser" in parts:
            browser(source, two, options.seeds)


if __name__ == "__main__":
    main()
