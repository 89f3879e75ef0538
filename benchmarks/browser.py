"""The static site in Chromium: `python -m benchmarks.browser [load] [speed] [redraws] [stop]`."""

import argparse
import gzip
import inspect
import json
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import Any, ClassVar

from playwright.sync_api import Browser, Page, sync_playwright

import fl_core
from benchmarks import common, evaluator
from benchmarks.evaluator import evaluator_rate
from build.assemble import build_site
from build.chromium import ADVICE, FLAGS, find_chromium
from build.packs import RUNTIME
from build.preview import Handler
from build.sources import PINS, Sources, default_cache
from fl_core.instances import load_instance
from tests.browser.support import SiteJob, Visitor, serve_folder

WARM_UP_SECONDS = 1.0
"""The browser optimizes WebAssembly only once it has run for a while."""
BARE_WORKER = """
import { loadPyodide } from "./pyodide.mjs";
const packageBaseUrl = new URL(".", location).href;
const pyodide = await loadPyodide({ lockFileContents: LOCK, packageBaseUrl, packages: ["numpy"] });
pyodide.runPython("import numpy");
postMessage("");
"""
BARE_PAGE = """<script>
new Worker("worker.js", { type: "module" }).onmessage = () => { window.readyAt = performance.now(); };
</script>"""
NOTE_READY = """new MutationObserver(() => {
  if (document.body?.dataset.state === "ready") window.readyAt ??= performance.now();
}).observe(document, { subtree: true, attributeFilter: ["data-state"] });"""
FIRST_PAINT = "performance.getEntriesByName('first-contentful-paint')[0].startTime"


class Recorder(Handler):
    served: ClassVar[set[Path]] = set()

    def do_GET(self) -> None:
        self.served.add(Path(self.translate_path(self.path)))
        super().do_GET()


class Bench:
    """The site, and a page of bare Pyodide beside it."""

    def __init__(self, browser: Browser, url: str, seconds: float, repeats: int) -> None:
        self._browser, self._url, self._seconds, self._repeats = browser, url, seconds, repeats

    @contextmanager
    def _visit(self, path: str, service_workers: str = "block") -> Iterator[Page]:
        """A first visit, with an empty cache, once the page is ready."""
        context = Visitor(self._browser, service_workers=service_workers).context
        context.add_init_script(NOTE_READY)
        page = context.new_page()
        page.goto(self._url + path)
        page.wait_for_function("() => window.readyAt", polling=250, timeout=120_000)
        yield page
        context.close()

    def load(self) -> None:
        bare, ready, painted, answered = [], [], [], []
        for _ in range(self._repeats):
            with self._visit("bare/") as page:
                bare.append(page.evaluate("readyAt") / 1000)
            Recorder.served.clear()
            with self._visit("site/", service_workers="allow") as page:
                ready.append(page.evaluate("readyAt") / 1000)
                painted.append(page.evaluate(FIRST_PAINT) / 1000)
                _press(page, "Run")
                page.get_by_text("Best cost:").wait_for()
                answered.append(page.evaluate("performance.now()") / 1000)
                files = [path / "index.html" if path.is_dir() else path for path in Recorder.served]
        megabytes = sum(len(gzip.compress(path.read_bytes())) for path in files) / 1e6
        _report("first picture", f"{median(painted):.2f} s")
        _report("bare Pyodide imports NumPy", f"{median(bare):.2f} s")
        _report(
            "Run is usable",
            f"{median(ready):.2f} s, {median(ready) / median(bare):.2f} times that",
        )
        _report("first layout of a run begun at once", f"{median(answered):.2f} s")
        _report("download before the first run", f"{megabytes:.1f} MB gzipped")

    def speed(self) -> None:
        """The same source natively and in a solver worker, in turns."""
        cases = [
            ("search", "ab20", search_rate),
            *(("evaluator", name, evaluator_rate) for name in ("ab20", "du62")),
        ]
        with self._visit("site/") as page:
            for what, name, rate in cases:
                problem = fl_core.problem_to_dict(common.load(name, max_aspect=5))
                _in_worker(page, rate, problem, WARM_UP_SECONDS)
                pairs = [
                    (rate(problem, self._seconds), _in_worker(page, rate, problem, self._seconds))
                    for _ in range(self._repeats)
                ]
                native, pyodide = map(median, zip(*pairs, strict=True))
                _report(f"{what} on {name}, native", f"{native:,.0f} evaluations/s")
                figure = f"{pyodide:,.0f} evaluations/s, {pyodide / native:.2f} of native"
                _report(f"{what} on {name}, Pyodide", figure)

    def redraws(self) -> None:
        """The app's own run against the same search with no progress at all, in turns."""
        for name in ("ab20", "du62"):
            with self._visit(f"site/?problem={name}&seconds={self._seconds}&seed=0&workers=1") as page:
                _in_worker(page, search_rate, fl_core.problem_to_dict(load_instance(name)), WARM_UP_SECONDS)
                watched, quiet, draws = [], [], []
                for _ in range(self._repeats):
                    result, per_second = self._watched_run(page)
                    watched.append(result["evaluations"] / result["seconds"])
                    quiet.append(_in_worker(page, search_rate, result["problem"], self._seconds))
                    draws.append(per_second)
            _report(f"redraws on {name}", f"{median(draws):.1f} a second")
            _report(
                f"their cost on {name}",
                f"{1 - median(watched) / median(quiet):.1%} of the speed",
            )

    def stop(self) -> None:
        for name, method in (("ab20", "default"), ("das8", "exact")):
            with self._visit(f"site/?problem={name}&method={method}&seconds=20") as page:
                _press(page, "Run")
                page.get_by_text("Best cost:").wait_for()
                page.wait_for_timeout(7000 if method == "exact" else 3000)  # past its heuristic, into HiGHS
                started = time.perf_counter()
                _press(page, "Stop")
                _wait_until_idle(page, polling=10)
                _report(f"Stop, {method} on {name}", f"{time.perf_counter() - started:.2f} s")

    def _watched_run(self, page: Page) -> tuple[dict[str, Any], float]:
        def draws() -> int:
            return int(page.locator(".score").get_attribute("data-draws") or 0)

        before = draws()
        _press(page, "Run")
        page.wait_for_timeout(1000 * self._seconds)
        _wait_until_idle(page, polling=100)
        drawn = draws() - before
        page.locator("summary", has_text="Download").click()
        with page.expect_download() as download:
            _press(page, "Layout (JSON)")
        result = json.loads(download.value.path().read_text(encoding="utf-8"))
        return result, drawn / result["seconds"]


def search_rate(problem: dict[str, Any], seconds: float) -> float:
    """Evaluations a second of the default method, with no progress reported."""
    run = fl_core.solve(
        fl_core.problem_from_dict(problem), fl_core.Stop(seconds=seconds), seed=0, workers=1
    ).run
    assert run is not None
    return run.evaluations / run.seconds


def _in_worker(page: Page, rate: Callable[..., float], problem: dict[str, Any], seconds: float) -> float:
    """Send the source of a function to a solver worker, and run it there."""
    source = f"{inspect.getsource(evaluator)}\nimport fl_core\n{inspect.getsource(search_rate)}"
    code = f"exec(source) or {rate.__name__}(problem, {seconds})"
    names = {"source": source, "problem": problem}
    job = SiteJob(page, "host.call(eval, code, names, **callbacks)", code=code, names=names)
    page.wait_for_timeout(1000 * seconds)
    return float(job.result())


def _press(page: Page, name: str) -> None:
    page.get_by_role("button", name=name, exact=True).click()


def _wait_until_idle(page: Page, polling: int) -> None:
    stop = page.get_by_role("button", name="Stop", exact=True, disabled=False)
    while stop.count():
        page.wait_for_timeout(polling)


def _report(name: str, figure: str) -> None:
    print(f"{name:<38}{figure}", flush=True)


def _write_bare_page(folder: Path) -> None:
    """Pyodide as it is distributed, with NumPy's wheel."""
    folder.mkdir()
    sources = Sources(default_cache())
    wheel = sources.path("numpy").name
    for name in (*RUNTIME, wheel):
        shutil.copy(sources.path(name), folder)
    numpy = {
        "name": "numpy",
        "version": wheel.split("-")[1],
        "file_name": wheel,
        "sha256": PINS["pyodide"][wheel],
    }
    numpy |= {"install_dir": "site", "package_type": "package", "imports": ["numpy"], "depends": []}
    lock = {"info": PINS["info"], "packages": {"numpy": numpy}}
    (folder / "worker.js").write_text(BARE_WORKER.replace("LOCK", json.dumps(lock)))
    (folder / "index.html").write_text(BARE_PAGE)


def main() -> None:
    parts: dict[str, Callable[[Bench], None]] = {
        part.__name__: part for part in (Bench.load, Bench.speed, Bench.redraws, Bench.stop)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)} (default: all)")
    parser.add_argument("--seconds", type=float, default=3, help="length of each search")
    parser.add_argument("--repeats", type=int, default=3, help="figures are medians of this many")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()!r}")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        build_site(Path(folder, "site"))
        _write_bare_page(Path(folder, "bare"))
        browser = playwright.chromium.launch(
            executable_path=find_chromium() or parser.error(ADVICE), args=FLAGS
        )
        with serve_folder(folder, Recorder) as url:
            for name in options.parts or parts:
                parts[name](Bench(browser, url, options.seconds, options.repeats))


if __name__ == "__main__":
    main()
