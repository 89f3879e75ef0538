"""Installed outside the checkout, `solve` and `serve` work."""

import json
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
from playwright.sync_api import expect

from build.assemble import ROOT
from tests.browser.support import run_server


def run(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def from_wheel(folder):
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", ROOT, cwd=folder)
    return next(folder.glob("*.whl"))


def from_git(folder):
    """A repository of the files as they are now, less those that git ignores."""
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    repository = folder / "repository"
    for name in run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT).split(
        "\0"
    ):
        if (ROOT / name).is_file():
            (repository / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, repository / name)
    git = "git", "-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"
    for arguments in (["init"], ["add", "."], ["commit", "--message", "All"]):
        run(*git, *arguments, cwd=repository)
    return f"git+{repository.as_uri()}"


@pytest.mark.parametrize("source", [from_wheel, from_git])
def test_solve_and_serve_work_when_installed(source, tmp_path, new_visitor):
    environment = tmp_path / "environment"
    venv.create(environment, symlinks=True)
    python, command = environment / "bin/python", environment / "bin/facility-layout"
    run(
        sys.executable,
        "-m",
        "pip",
        "--python",
        python,
        "install",
        "--no-deps",
        source(tmp_path),
        cwd=tmp_path,
    )
    # Borrow the libraries. Python does not read .pth files there, so the checkout stays out of sight.
    (packages,) = environment.glob("lib/*/site-packages")
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    for package in ("fl_core", "fl_web"):
        place = run(python, "-c", f"import {package}; print({package}.__file__)", cwd=tmp_path)
        assert Path(place.strip()).is_relative_to(packages)

    run(command, "solve", "workshop", "--time", 1, "--output", "layout.json", cwd=tmp_path)
    assert json.loads((tmp_path / "layout.json").read_text(encoding="utf-8"))["feasible"]
    with run_server(command, "serve", cwd=tmp_path) as server:
        page = new_visitor().open(f"{server.url}?problem=vc10&seconds=1&workers=1")
        page.get_by_role("button", name="Run", exact=True).click()
        expect(page.get_by_text("Best cost:")).to_be_visible()
        page.close()
