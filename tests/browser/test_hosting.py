"""The static site on a plain file server: first picture, failures, offline use and new deployments."""

import gzip
import json
import re
import shutil

import pytest
from playwright.sync_api import expect

from build.assemble import assemble, project_files, write_site
from build.packs import Packer
from build.preview import Handler
from build.sources import Sources, default_cache
from tests.browser.support import LOAD_MS, SiteJob, serve_folder, wait_for_app, wait_until


def listing(folder):
    script = (folder / "service-worker.js").read_text(encoding="utf-8")
    return json.loads(re.match(r"const site = (.*?);\n", script, re.DOTALL)[1])


def deploy(folder, changes):
    """Build the site with some of the project's files replaced."""
    sources = Sources(default_cache())
    packer = Packer(sources, default_cache())
    packs = packer.third_party() | {"project": packer.project(project_files() | changes, {})}
    write_site(folder, assemble(sources, packs))


def test_at_most_14_mb_are_needed_before_the_first_run(site_folder):
    paths = ["index.html", "service-worker.js", *listing(site_folder)["core"]]
    assert sum(len(gzip.compress((site_folder / path).read_bytes(), 6)) for path in paths) <= 14e6


def test_the_example_is_on_screen_before_python_arrives(new_visitor, site_url):
    page = new_visitor().context.new_page()
    page.route("**/interpreter-*", lambda route: None)
    page.goto(site_url)
    expect(page.locator("#welcome svg")).to_be_visible()
    expect(page.locator("#welcome")).to_contain_text("material travels least")
    expect(page.get_by_role("status")).to_have_text(re.compile(r"Loading Python: [1-9]\d%"))


@pytest.mark.parametrize(
    ("pattern", "damage", "cause"),
    [
        ("numpy-*", None, r"numpy-\w+\.bin could not be loaded \(the server answered 404\)"),
        ("stdlib-*", b"<html>Sign in</html>", r"stdlib-\w+\.bin could not be loaded \(20 bytes came"),
        ("loader-*/pool.js", None, r"loader\.js"),
    ],
)
def test_a_broken_upload_shows_its_cause(new_visitor, site_folder, tmp_path, pattern, damage, cause):
    shutil.copytree(site_folder, tmp_path / "site")
    (path,) = (tmp_path / "site/assets").glob(pattern)
    path.write_bytes(damage) if damage else path.unlink()
    visitor = new_visitor()
    with serve_folder(tmp_path / "site") as url:
        page = visitor.context.new_page()
        page.goto(url)
        expect(page.get_by_role("alert")).to_contain_text(re.compile(cause), use_inner_text=True)
        page.close()
    visitor.faults.clear()


def test_a_page_opened_from_disk_asks_for_a_server(new_visitor, site_folder):
    visitor = new_visitor()
    page = visitor.context.new_page()
    page.goto((site_folder / "index.html").as_uri())
    expect(page.get_by_role("alert")).to_contain_text("needs a web server", use_inner_text=True)
    visitor.faults.clear()


def test_an_error_in_python_shows_its_cause(new_visitor, tmp_path):
    deploy(tmp_path, {"fl_web/runtime/browser.py": b"raise RuntimeError('<b>no luck</b>')"})
    visitor = new_visitor()
    with serve_folder(tmp_path) as url:
        page = visitor.context.new_page()
        page.goto(url)
        expect(page.locator("#cause")).to_have_text("RuntimeError: <b>no luck</b>", timeout=LOAD_MS)
        page.close()
    visitor.faults.clear()


def kept_urls(page):
    """The URLs in each of the origin's caches."""
    return page.evaluate("""async () => Promise.all((await caches.keys()).map(
        async (name) => (await (await caches.open(name)).keys()).map((request) => request.url)))""")


def test_offline_after_one_visit_and_a_new_deployment_replaces_it(new_visitor, site_folder, tmp_path):
    class Switchable(Handler):
        online = True

        def do_GET(self):
            if Switchable.online:
                super().do_GET()

        def end_headers(self):
            self.send_header("Cache-Control", "no-store")  # so that only the service worker can help
            super().end_headers()

    def whole_site():
        return {url, *(url + path for part in ("core", "rest") for path in listing(folder)[part])}

    def edition():
        return SiteJob(page, "host.call(eval, \"__import__('fl_web').__doc__\", {}, **callbacks)").result()

    folder = shutil.copytree(site_folder, tmp_path / "layout")
    with serve_folder(tmp_path, Switchable) as root:
        url = f"{root}layout/"
        page = new_visitor(service_workers="allow").open(url)
        first = edition()
        wait_until(lambda: [set(urls) for urls in kept_urls(page)] == [whole_site()], page)

        deploy(folder, {"fl_web/__init__.py": b"'second edition'"})
        page.reload()
        wait_for_app(page)
        assert edition() == "second edition" != first
        wait_until(lambda: [set(urls) for urls in kept_urls(page)] == [whole_site()], page)

        Switchable.online = False
        page.goto(f"{url}?problem=vc10&seconds=1&workers=1")
        wait_for_app(page).get_by_role("button", name="Run", exact=True).click()
        expect(page.get_by_text("Best cost:")).to_be_visible()
        assert SiteJob(page, "host.call(eval, \"__import__('openpyxl').__name__\", {}, **callbacks)").result()
        assert edition() == "second edition"
