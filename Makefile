PYTHON ?= python3
BIN := .venv/bin
FIND_BROWSER := { command -v chromium || command -v chromium-browser || command -v google-chrome; }

.PHONY: run test check setup lint kernels browser system-browser manual manual-tables

run: setup .venv/compiled
	$(BIN)/headrace serve $(ARGS)

test:
	$(MAKE) -j 2 browser
	$(MAKE) -j 2 lint kernels-optimizers kernels-models
	$(BIN)/pytest -n 2 --dist worksteal $(ARGS)

check: setup
	$(MAKE) -j 2 lint kernels-optimizers kernels-models
	$(BIN)/pytest -n 2 --dist worksteal -m "not slow" $(ARGS)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Name some pictures to remake only those: make manual ARGS="yield dashboard".
manual: manual-tables browser
	$(BIN)/python -m docs.remake.pictures $(ARGS)

manual-tables: setup
	$(BIN)/python -m docs.remake.tables

# So that the first Run starts at once. It is done again only when the source has changed.
.venv/compiled: .venv/installed $(shell find algorithms reservoirs -name '*.py')
	@echo "Compiling the first page's study. The first time, this takes about a minute."
	@$(BIN)/python -c "from reservoirs.runs.first_study import compile_first_study as c; c()"
	@touch $@

# Otherwise each test process would compile them for itself, at the same time.
kernels: setup
	$(BIN)/python -c "from algorithms.search import warm_up; warm_up()"

kernels-%: kernels
	$(BIN)/python -m tests.compile_kernels $*

# pip compiles what it copies, but not an editable install. This saves a second at each start.
setup: .venv/installed
	@$(BIN)/python -m compileall -q algorithms reservoirs

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit("Headrace needs Python 3.11 or later. Name one, as in: make PYTHON=python3.12" if sys.version_info < (3, 11) else 0)'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.txt
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --editable .
	touch $@

# The browser tests use the system's Chromium or Chrome, else the one that Playwright fetches.
browser: setup system-browser
	@$(FIND_BROWSER) || $(BIN)/playwright install chromium

system-browser:
	@$(FIND_BROWSER) >/dev/null \
		|| { [ "$$(id -u)" = 0 ] && command -v apt-get && apt-get update -qq && apt-get install -y -qq chromium; } \
		|| true
