"""Fixtures for the browser tests. Every page fails its test on a console error or a request to another host.

Loading the static site takes seconds, so prefer the pages that all tests share: `site_page`, `server_page`.
"""

import sys

import pytest
from playwright.sync_api import expect, sync_playwright

from build.assemble import build_site
from build.chromium import ADVICE, FLAGS, find_chromium
from tests.browser.support import WAIT_MS, Visitor, run_server, serve_folder
from tests.browser.workbench import Workbench

SUB_PATH = "courses/ie 450/layout"

expect.set_options(timeout=WAIT_MS)


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(
            executable_path=find_chromium() or pytest.fail(ADVICE), args=FLAGS
        )
        yield chromium
        chromium.close()


@pytest.fixture(scope="package")
def site_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("www") / SUB_PATH
    build_site(folder)
    return folder


@pytest.fixture(scope="package")
def site_url(site_folder):
    """The built site, below a sub-path of a plain file server."""
    with serve_folder(site_folder.parents[SUB_PATH.count("/")]) as url:
        yield f"{url}{SUB_PATH.replace(' ', '%20')}/"


@pytest.fixture(scope="package")
def server_url():
    with run_server(sys.executable, "-m", "fl_core", "serve") as server:
        yield server.url


@pytest.fixture
def new_visitor(browser):
    """Makes fresh profiles, with Playwright's context options: `new_visitor().open(url)` is a page."""
    visitors = []

    def make(**options):
        visitors.append(Visitor(browser, **options))
        return visitors[-1]

    yield make
    faults = [fault for visitor in visitors for fault in visitor.faults]
    for visitor in visitors:
        visitor.context.close()
    assert not faults, "\n".join(faults)


@pytest.fixture(scope="package")
def shared_visitor(browser):
    visitor = Visitor(browser)
    yield visitor
    visitor.context.close()


@pytest.fixture(scope="package")
def _site_page(shared_visitor, site_url):
    return shared_visitor.open(site_url)


@pytest.fixture(scope="package")
def _server_page(shared_visitor, server_url):
    return shared_visitor.open(server_url)


@pytest.fixture
def site_page(_site_page, shared_visitor):
    """The static site, loaded once for all tests, in whatever state the last one left it."""
    _site_page.bring_to_front()  # a tab in the background gets one frame a second
    yield _site_page
    shared_visitor.check()


@pytest.fixture
def server_page(_server_page, shared_visitor):
    """The same for the server."""
    _server_page.bring_to_front()
    yield _server_page
    shared_visitor.check()


@pytest.fixture(params=["site", "server"])
def home(request):
    """Runs a test on the static site and on the server."""
    return request.param


@pytest.fixture
def bench(request, home):
    """That home's shared page, at the workshop."""
    return Workbench(request.getfixturevalue(f"{home}_page")).open("workshop")
