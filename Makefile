# make run    set up, build the static site and serve it on 127.0.0.1
# make site   only build the site, into dist/site
# make test   set up, then lint, type check and run all tests
#
# Options: PORT=8000  OUTPUT=folder  COURSE=folder  PYODIDE_DIST=folder-or-URL  PYTHON=python3.12

PYTHON ?= python3
BIN := .venv/bin
BUILD = $(BIN)/python -m build \
	$(if $(OUTPUT),--output "$(OUTPUT)") \
	$(if $(COURSE),--course "$(COURSE)") \
	$(if $(PYODIDE_DIST),--pyodide-dist "$(PYODIDE_DIST)")

.PHONY: run site test test-core test-page lint chromium

run: .venv/installed-site
	$(BUILD) --serve $(if $(PORT),--port $(PORT))

site: .venv/installed-site
	$(BUILD)

# Two halves of about equal length run side by side.
APART := tests/browser/test_hosting.py tests/browser/test_install.py
test: lint chromium
	@$(MAKE) --no-print-directory --jobs=2 --keep-going test-core test-page

test-core:
	$(BIN)/pytest --quiet --ignore=tests/browser
	$(BIN)/pytest --quiet $(APART)

test-page:
	$(BIN)/pytest --quiet -p no:cacheprovider tests/browser $(addprefix --ignore=,$(APART))

lint: .venv/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

chromium: .venv/installed-dev
	@$(BIN)/python -m build.chromium

.venv/installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: name it with PYTHON=...")'
	@# Debian and Ubuntu ship Python without the part that puts pip into a virtual environment.
	$(PYTHON) -c 'import ensurepip' 2>/dev/null || $(PYTHON) build/system.py python3-venv
	$(PYTHON) -m venv .venv
