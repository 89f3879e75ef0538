import hashlib
import tomllib

import pytest

from build import sources
from build.__main__ import main
from build.assemble import ROOT, write_site
from build.packs import LIBRARIES
from build.sources import BuildError, Sources, pinned
from tests.browser.support import serve_folder

RUNTIME = b"export const loadPyodide = null;"


@pytest.fixture
def dist(tmp_path, monkeypatch):
    """A Pyodide distribution of one small file, with that file's hash pinned."""
    monkeypatch.setitem(sources.PINS, "pyodide", {"pyodide.mjs": hashlib.sha256(RUNTIME).hexdigest()})
    (tmp_path / "dist").mkdir()
    (tmp_path / "dist/pyodide.mjs").write_bytes(RUNTIME)
    return tmp_path / "dist"


def test_a_distribution_may_be_a_folder_or_a_url(dist, tmp_path):
    assert Sources(tmp_path / "a", str(dist)).path("pyodide.mjs").read_bytes() == RUNTIME
    with serve_folder(tmp_path) as url:
        assert Sources(tmp_path / "b", f"{url}dist/").path("pyodide.mjs").read_bytes() == RUNTIME
        with pytest.raises(BuildError, match=r"Cannot read pyodide\.mjs from .*404"):
            Sources(tmp_path / "c", f"{url}elsewhere").path("pyodide.mjs")
    assert (
        Sources(tmp_path / "b", f"{url}dist/").path("pyodide.mjs").read_bytes() == RUNTIME
    )  # from the cache


def test_a_file_with_another_hash_is_refused_and_not_cached(dist, tmp_path):
    (dist / "pyodide.mjs").write_bytes(b"another release")
    with pytest.raises(BuildError, match=r"pins\.toml expects"):
        Sources(tmp_path / "cache", str(dist)).path("pyodide.mjs")
    assert not (tmp_path / "cache").exists()


def test_a_damaged_cached_file_is_fetched_again(dist, tmp_path):
    cached = Sources(tmp_path / "cache", str(dist))
    cached.path("pyodide.mjs").write_bytes(b"damaged")
    assert cached.path("pyodide.mjs").read_bytes() == RUNTIME


def test_the_site_and_the_server_have_the_same_panel_and_bokeh():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for package in ("panel", "bokeh"):
        assert f"{package}=={pinned(package)[0].split('-')[1]}" in project["dependencies"]


def test_every_pinned_wheel_is_packed():
    packed = {pinned(wheel)[0] for wheels in LIBRARIES.values() for wheel in wheels.split()}
    assert packed == {
        name for name in sources.PINS["wheels"] | sources.PINS["pyodide"] if name.endswith(".whl")
    }


def test_a_rebuild_removes_old_assets_and_nothing_else(tmp_path):
    (tmp_path / "CNAME").write_text("layout.example.org")
    write_site(tmp_path, {"assets/a-1.bin": b"1", "assets/b-1/x.js": b"1", "index.html": b"1"})
    write_site(tmp_path, {"assets/a-2.bin": b"2", "index.html": b"2"})
    assert {path.name for path in tmp_path.rglob("*")} == {"CNAME", "assets", "a-2.bin", "index.html"}
    assert (tmp_path / "index.html").read_bytes() == b"2"


def test_another_site_is_not_overwritten(tmp_path, capsys):
    (tmp_path / "index.html").write_text("My home page")
    assert main(["--output", str(tmp_path)]) == 2
    assert "holds another site" in capsys.readouterr().err
    assert (tmp_path / "index.html").read_text() == "My home page"


def test_a_missing_course_is_named(tmp_path, capsys):
    assert main(["--output", str(tmp_path / "site"), "--course", str(tmp_path / "ie450")]) == 2
    assert "ie450" in capsys.readouterr().err
