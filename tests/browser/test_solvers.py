"""Jobs in the static site's Web Workers."""

import json

import pytest
from playwright.sync_api import expect

import fl_core
from fl_core.instances import load_instance
from tests.browser.support import SiteJob, wait_until


def instance(name):
    return fl_core.problem_to_dict(load_instance(name))


def native_cost(result):
    return fl_core.evaluate(
        fl_core.problem_from_dict(result["problem"]), fl_core.layout_from_dict(result)
    ).cost


def solvers(page):
    return [worker for worker in page.workers if worker.url.endswith("solver-worker.js")]


@pytest.mark.parametrize("name", ["ab20", "vc1", "das8"])
def test_pyodide_and_native_costs_agree(site_page, name):
    start = "host.search(problem, stop={'evaluations': 4000}, workers=1, **callbacks)"
    result = SiteJob(site_page, start, problem=instance(name)).result()
    assert result["stopped"] == "evaluations"
    assert result["cost"] == pytest.approx(native_cost(result), rel=1e-12)


def test_bad_input_comes_back_as_its_message(site_page):
    job = SiteJob(
        site_page, "host.search(problem, stop={}, method='tate', **callbacks)", problem=instance("vc10")
    )
    job.wait_for("job.done")
    (failure,) = job.heard("error")
    assert failure["is_input_error"]
    assert "no method 'tate'" in failure["message"]


def test_no_result_is_lost_when_every_island_dies(site_page):
    job = SiteJob(
        site_page,
        "host.search(problem, stop={'seconds': 600}, workers=2, **callbacks)",
        problem=instance("ab20"),
    )
    job.wait_for("len(heard['progress']) > 3 and all(member.progress for member in job._members)")
    islands = job.python("len(job._members)")
    assert islands == min(2, site_page.evaluate("navigator.hardwareConcurrency"))
    seen = job.heard("progress")[-1]
    for worker in solvers(site_page):
        worker.evaluate("setTimeout(() => self.close())")
    result = job.result()
    assert result["stopped"] == "worker died"
    assert result["cost"] <= seen["cost"] or not seen["feasible"]
    assert result["cost"] == pytest.approx(native_cost(result))
    assert SiteJob(site_page, "host.call(abs, -3, **callbacks)").result() == 3


def test_the_default_search_starts_without_scipy_and_gets_it_on_the_way(new_visitor, site_url):
    visitor, asked = new_visitor(), []
    visitor.context.route("**/scipy*", lambda route: asked.append(route))
    page = visitor.open(site_url)
    assert SiteJob(page, "host.call(abs, -3, **callbacks)").result() == 3 and not asked
    start = "host.search(problem, stop={'seconds': 600}, workers=1, **callbacks)"
    job = SiteJob(page, start, problem=instance("das8"))
    job.wait_for("any(record['feasible'] for record in heard['progress'])")
    (route,) = wait_until(lambda: asked, page)
    assert not any("SciPy" in status for status in job.heard("status"))
    route.continue_()
    has_scipy = "() => self.pyodide?.runPython(\"'scipy.optimize' in __import__('sys').modules\")"
    wait_until(lambda: any(worker.evaluate(has_scipy) for worker in solvers(page)), page)
    before = job.heard("progress")
    # A step may report without having evaluated anything.
    job.wait_for(f"heard['progress'][-1]['evaluations'] > {before[-1]['evaluations']}")
    job.python("job.stop()")
    assert job.result()["evaluations"] > before[-1]["evaluations"]
    counts = [record["evaluations"] for record in job.heard("progress")]
    assert counts == sorted(counts)  # It was not started again.


def test_stop_during_exact_keeps_the_best_layout_and_the_bound(bench):
    """Proving eight departments takes minutes."""
    bench.open("das8").choose("Method", "exact")
    bench.fill("Time in seconds", "600")
    bench.press("Run")
    expect(bench.panel).to_contain_text("Lower bound", timeout=120_000)
    seen = float(bench.cost.locator("strong").inner_text().replace(",", ""))
    bench.press("Stop")
    expect(bench.button("Run")).to_be_enabled()
    result = json.loads(bench.download("Layout (JSON)")[1])
    assert (result["stopped"], result["feasible"], result["optimal"]) == ("interrupted", True, False)
    assert 0 < result["bound"] < result["cost"] <= seen + 0.01
    assert result["cost"] == pytest.approx(native_cost(result))


def test_file_libraries_load_when_first_imported(site_page):
    code = "[__import__(name).__name__ for name in ('openpyxl', 'ezdxf', 'PIL.Image')]"
    job = SiteJob(site_page, "host.call(eval, code, {}, **callbacks)", code=code)
    assert job.result() == ["openpyxl", "ezdxf", "PIL"]
