"""Jobs in the static site's Web Workers."""

import pytest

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


def test_scipy_loads_on_demand_and_stop_cuts_highs_short(site_page):
    """Proving eight departments takes HiGHS minutes, in calls that hear no message."""
    start = "host.search(problem, stop={'seconds': 600}, method='exact', **callbacks)"
    job = SiteJob(site_page, start, problem=instance("das8"))
    job.wait_for("heard['progress']")
    assert any(status.startswith("Loading SciPy") for status in job.heard("status"))
    before = solvers(site_page)
    # Progress dries up once HiGHS has the floor.
    counts = []
    wait_until(
        lambda: counts.append(job.python("len(heard['progress'])")) or counts[-20:] == counts[-1:] * 20,
        site_page,
    )
    job.python("job.stop()")
    result = job.result()
    assert (result["stopped"], result["feasible"]) == ("interrupted", True)
    assert not result.get("optimal")
    assert result["cost"] == pytest.approx(native_cost(result))
    wait_until(lambda: set(before) - set(solvers(site_page)), site_page)


def test_file_libraries_load_when_first_imported(site_page):
    code = "[__import__(name).__name__ for name in ('openpyxl', 'ezdxf', 'PIL.Image')]"
    job = SiteJob(site_page, "host.call(eval, code, {}, **callbacks)", code=code)
    assert job.result() == ["openpyxl", "ezdxf", "PIL"]
