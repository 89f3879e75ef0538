"""The import rules of docs/architecture.md, and the public API."""

import ast
import graphlib
import importlib
import subprocess
import sys
from pathlib import Path

import pytest

from tests.promises.surface import PACKAGES

ROOT = Path(__file__).resolve().parents[1]


def imports(folder):
    """Each (file, module, names) of an import statement, wherever it stands."""
    for path in sorted((ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            where = path.relative_to(ROOT).as_posix()
            if isinstance(node, ast.Import):
                yield from ((where, alias.name, []) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield where, node.module or "", [alias.name for alias in node.names]


def test_importing_all_of_the_core_loads_numpy_and_nothing_else():
    code = """
import importlib, pkgutil, sys
import numpy, numpy.random
before = set(sys.modules)
import fl_core
for module in pkgutil.walk_packages(fl_core.__path__, "fl_core."):
    importlib.import_module(module.name)
loaded = {name.partition(".")[0] for name in set(sys.modules) - before}
print(*sorted(loaded - sys.stdlib_module_names - {"numpy", "__mp_main__"}))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True, cwd=ROOT).split() == ["fl_core"]


def test_the_core_knows_nothing_of_the_page_or_the_tools():
    outside = {"fl_web", "panel", "bokeh", "build", "benchmarks", "tests"}
    found = {(where, module.partition(".")[0]) for where, module, _ in imports("fl_core")}
    assert {pair for pair in found if pair[1] in outside} <= {
        (f"fl_core/cli/{command}.py", "fl_web") for command in ("serve", "mark")
    }


def test_the_page_uses_only_the_public_api():
    for where, module, names in imports("web"):
        if module.partition(".")[0] == "fl_core":
            assert module in PACKAGES, where
            for name in names:
                assert name in importlib.import_module(module).__all__ or f"{module}.{name}" in PACKAGES, (
                    where,
                    name,
                )


@pytest.mark.parametrize("name", PACKAGES)
def test_every_public_name_exists_and_is_in_the_manual(name):
    module = importlib.import_module(name)
    manual = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "docs").glob("*.md"))
    assert [n for n in module.__all__ if not hasattr(module, n) or n not in manual] == []


# Each part may import those before it. Parts joined by + are one layer.
LAYERS = {
    "fl_core": "startup version errors arrays model costs structures search solvers+doors papers fixed "
    "planning files instances studies cli __main__ __init__",
    "web/fl_web": "runtime workbench app server main __init__",
}
# The browser's worker starts the app, once Panel has arrived.
LATE = {("fl_web.runtime.browser", "app")}


def import_graph(folder):
    """What each module imports of its own package: at the top, inside functions, or only for its types."""
    root = ROOT / folder
    name = {
        path: ".".join(path.relative_to(root.parent).with_suffix("").parts).removesuffix(".__init__")
        for path in root.rglob("*.py")
    }
    graph = {module: set() for module in name.values()}
    for where, module, names in imports(folder):
        named = {f"{module}.{n}" if f"{module}.{n}" in graph else module for n in names} or {module}
        graph[name[ROOT / where]] |= named & graph.keys()
    return graph


@pytest.mark.parametrize("folder", LAYERS)
def test_imports_go_one_way(folder):
    layer = {part: k for k, parts in enumerate(LAYERS[folder].split()) for part in parts.split("+")}
    for module, imported in import_graph(folder).items():
        for other in imported:
            mine, theirs = ([*name.split("."), "__init__"][1] for name in (module, other))
            assert layer[theirs] <= layer[mine] or (module, theirs) in LATE, (module, other)


@pytest.mark.parametrize("folder", LAYERS)
def test_no_modules_import_each_other_in_a_circle(folder):
    graph = import_graph(folder)
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(graph)
