"""The server: visitors apart, solves bounded and ended with their tab, and `panel serve`."""

import socket
import subprocess
from urllib.parse import urlsplit

import psutil
import pytest
from playwright.sync_api import expect

from build.assemble import ROOT
from tests.browser.support import COMMAND, run_server, wait_until


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


@pytest.fixture(scope="module")
def server():
    with run_server(COMMAND, "serve", "--max-solves", 1) as process:
        yield process


def test_it_listens_on_loopback_only(server):
    listening = [link.laddr.ip for link in server.net_connections() if link.status == psutil.CONN_LISTEN]
    assert listening == ["127.0.0.1"]


def test_visitors_are_apart_wait_their_turn_and_a_closed_tab_ends_its_solve(server, new_visitor):
    first = new_visitor().open(f"{server.url}?problem=ab20&seconds=600&workers=1")
    second = new_visitor().open(
        f"{server.url.replace('127.0.0.1', 'localhost')}?problem=vc10&seconds=600&workers=1"
    )
    press(first, "Run")
    expect(first.get_by_text("Best cost:")).to_be_visible()
    (first_solver,) = server.children()

    press(second, "Run")
    expect(second.get_by_text("Waiting for a free solver").first).to_be_visible()
    expect(second.get_by_text("Best cost:")).to_have_count(0)
    expect(first.get_by_label("Problem", exact=True)).to_have_value("ab20")
    expect(second.get_by_label("Problem", exact=True)).to_have_value("vc10")
    assert server.children() == [first_solver]

    first.close()
    expect(second.get_by_text("Best cost:")).to_be_visible()
    wait_until(lambda: not first_solver.is_running())
    second.close()
    wait_until(lambda: not server.children())


def test_a_port_in_use_is_explained(server):
    port = str(urlsplit(server.url).port)
    done = subprocess.run([COMMAND, "serve", "--port", port], capture_output=True, text=True, timeout=60)
    assert done.returncode == 2
    assert "Choose another with --port" in done.stderr


def test_panel_serve_runs_the_app(new_visitor):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    panel = COMMAND.with_name("panel"), "serve", ROOT / "web/fl_web/main.py", "--address", "127.0.0.1"
    with run_server(*panel, "--allow-websocket-origin", f"127.0.0.1:{port}", port=port) as process:
        page = new_visitor().open(f"{process.url}?problem=vc10&seconds=1")
        press(page, "Run")
        expect(page.get_by_text("Best cost:")).to_be_visible()
        page.close()
