"""Puts the site together.

index.html, service-worker.js   the only files whose content changes under the same name
assets/                         all else, named by content, so that it can be cached for good
"""

import json
import re
import shutil
from fnmatch import fnmatch
from pathlib import Path
from urllib.parse import quote

from fl_web.workbench.catalogue import check_course, first_example

from build.packs import ON_DEMAND, Files, Packer, digest, digest_files, unzip
from build.sources import PINS, BuildError, Sources, default_cache, pinned, write_atomically
from fl_core.files import to_svg

ROOT = Path(__file__).parents[1]
STATIC = ROOT / "web/fl_web/static"
FONTS = "fl_core/files/fonts/"  # only PNG pictures need them

BOKEH_SCRIPTS = ("bokeh.min.js", "bokeh-widgets.min.js", "bokeh-tables.min.js")
PANEL_SCRIPTS = ("panel.min.js", "bundled/reactiveesm/*/es-module-shims.min.js")
PANEL_STYLES = ("css/*", "assets/*_spinner.svg", "bundled/theme/*")


def build_site(
    output: Path, *, course: Path | None = None, pyodide_dist: str | None = None, cache: Path | None = None
) -> None:
    """Build the site into `output`, replacing an earlier build there."""
    _check_output(output)
    if course:
        check_course(course)
    course_files = read_folder(course) if course else {}
    cache = cache or default_cache()
    sources = Sources(cache, pyodide_dist)
    packer = Packer(sources, cache)
    packs = packer.third_party({"PIL": read_folder(ROOT / FONTS, FONTS)})
    packs |= {"project": packer.project(project_files(), course_files)}
    write_site(output, assemble(sources, packs))


def read_folder(folder: Path, prefix: str = "") -> Files:
    """The files below a folder, without hidden ones and Python's caches."""
    paths = [path.relative_to(folder) for path in folder.rglob("*") if path.is_file()]
    return {
        prefix + path.as_posix(): (folder / path).read_bytes()
        for path in paths
        if not any(part.startswith(".") or part == "__pycache__" for part in path.parts)
    }


def project_files() -> Files:
    """Our two packages, laid out as in the wheel."""
    files = read_folder(ROOT / "fl_core", "fl_core/") | read_folder(ROOT / "instances", "fl_core/_instances/")
    files |= read_folder(ROOT / "web/fl_web", "fl_web/")
    return {
        name: content for name, content in files.items() if not name.startswith(("fl_web/static/", FONTS))
    }


def assemble(sources: Sources, packs: Files) -> Files:
    """Every file of the site, by its path."""
    assets: Files = {}

    def add_folder(name: str, files: Files) -> str:
        folder = f"assets/{name}-{digest_files(files)}/"
        assets.update({folder + path: content for path, content in files.items()})
        return folder

    urls = {name: f"assets/{name}-{digest([content])}.bin" for name, content in packs.items()}
    assets |= {urls[name]: content for name, content in packs.items()}
    # Some servers do not know that .mjs is JavaScript.
    pyodide = {f"{name}.js": sources.path(f"{name}.mjs").read_bytes() for name in ("pyodide", "pyodide.asm")}
    scripts = read_folder(STATIC)
    page, service_worker, icon = (
        scripts.pop(name).decode() for name in ("index.html", "service-worker.js", "icon.svg")
    )
    libraries = _library_scripts(sources)
    libraries_folder = add_folder("scripts", libraries)
    site = {
        "packs": {name: {"url": urls[name], "bytes": len(content)} for name, content in packs.items()},
        "onDemand": ON_DEMAND,
        "pyodide": {"folder": add_folder("pyodide", pyodide), "info": PINS["info"]},
        "panel": add_folder("panel", _panel_styles(sources)),
        "scripts": [libraries_folder + name for name in libraries],
    }
    slots = {
        "loader": add_folder("loader", scripts) + "loader.js",
        "icon": f"data:image/svg+xml,{quote(icon)}",
    }
    slots["picture"] = _example_picture()
    version = digest(text.encode() for text in (page, service_worker, *slots.values(), *sorted(assets)))
    slots["site"] = json.dumps(site | {"version": version})
    rest = [urls[name] for name in ON_DEMAND]
    listing = {"version": version, "core": sorted(set(assets) - set(rest)), "rest": rest}
    return assets | {
        "index.html": re.sub(r"\{\{(\w+)\}\}", lambda slot: slots[slot[1]], page).encode(),
        "service-worker.js": f"const site = {json.dumps(listing, indent=1)};\n\n{service_worker}".encode(),
    }


def _from_wheel(sources: Sources, wheel: str, folder: str, patterns: tuple[str, ...]) -> Files:
    """The files below a folder of a wheel, in the order of the patterns that they match."""
    files = unzip(
        sources.path(wheel), lambda name: any(fnmatch(name, folder + pattern) for pattern in patterns)
    )
    return {
        name.removeprefix(folder): content
        for pattern in patterns
        for name, content in files.items()
        if fnmatch(name, folder + pattern)
    }


def _library_scripts(sources: Sources) -> Files:
    files = _from_wheel(sources, "bokeh", "bokeh/server/static/js/", BOKEH_SCRIPTS)
    files |= _from_wheel(sources, "panel", "panel/dist/", PANEL_SCRIPTS)
    return {Path(name).name: content for name, content in files.items()}


def _panel_styles(sources: Sources) -> Files:
    """Laid out as Panel expects them below its PANEL_CDN_ROOT."""
    version = pinned("panel")[0].split("-")[1]
    files = _from_wheel(sources, "panel", "panel/dist/", PANEL_STYLES)
    return {f"{version}/dist/{name}": content for name, content in files.items()}


def _example_picture() -> str:
    """The solved example that the app opens with, to look at while Python loads."""
    svg = to_svg(first_example())
    return svg[svg.index("<svg") :]


def _check_output(output: Path) -> None:
    """Building clears assets/ and replaces index.html, so the folder must not be someone else's."""
    if output.exists() and not output.is_dir():
        raise BuildError(f"{output} is a file. Name a folder for the site.")
    taken = any((output / name).exists() for name in ("index.html", "assets"))
    if taken and not any(output.glob("assets/interpreter-*.bin")):
        raise BuildError(f"{output} holds another site. Name an empty folder, or that of an earlier build.")


def write_site(output: Path, files: Files) -> None:
    """Write new assets first and remove old ones last, so that a folder being served is whole throughout."""
    for name, content in files.items():
        if not (output / name).is_file() or (output / name).read_bytes() != content:
            write_atomically(output / name, content)
    current = {name.split("/")[1] for name in files if name.startswith("assets/")}
    for path in (output / "assets").iterdir():
        if path.name not in current:
            shutil.rmtree(path) if path.is_dir() else path.unlink()
