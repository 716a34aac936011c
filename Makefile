# Every target sets up what it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin
STAMP := .venv/.installed
# Libraries are compiled when they are first imported. Without their bytecode, every start takes seconds longer.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run quick test lint docs browser check-wheel check-lowest check-platforms

run: $(STAMP)
	$(BIN)/pjpi serve $(ARGS)

# Without the tests that tests/conftest.py calls slow. Mark those that it lists at the end as slow too.
quick: $(STAMP)
	$(BIN)/pytest -n 2 --dist loadfile -m "not slow" --durations=0 --durations-min=5 $(ARGS)

test: browser
	$(BIN)/pytest -n 2 --dist loadfile --durations=25 $(ARGS)

lint: $(STAMP)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	@sh .ci/system-packages npm || true
	$(BIN)/python .ci/check_js.py

# The manual, as a site that opens from build/manual/index.html.
docs: $(STAMP)
	$(BIN)/sphinx-build --fail-on-warning --fresh-env --quiet docs build/manual

# The wheel in a clean environment: with the newest versions of its dependencies, and with the lowest allowed.
check-wheel: browser
	$(BIN)/python .ci/check_install.py $(ARGS)

check-lowest: browser
	$(BIN)/python .ci/check_install.py --lowest $(ARGS)

check-platforms: $(STAMP)
	$(BIN)/python .ci/check_platforms.py

browser: $(STAMP)
	@sh .ci/system-packages chromium \
	|| { $(BIN)/playwright install chromium && $(BIN)/python -c \
		"from playwright.sync_api import sync_playwright as s; p = s().start(); p.chromium.launch().close(); p.stop()"; } \
	|| { echo "The browser tests need Chromium. None is on PATH, and Playwright could not download and start its own."; \
		echo "Install it (Debian: sudo apt-get install chromium), then run 'make test' again."; exit 1; } >&2

$(STAMP): pyproject.toml
	@test -x $(BIN)/pip || $(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11))" \
	|| { echo "pjpi needs Python 3.11 or later. Name one, as in 'make run PYTHON=python3.12'."; exit 1; } >&2
	@test -x $(BIN)/pip || { PYTHON="$(PYTHON)" sh .ci/system-packages python3-venv; $(PYTHON) -m venv .venv; } \
	|| { echo "Python cannot make a virtual environment (Debian: sudo apt-get install python3-venv)."; exit 1; } >&2
	$(BIN)/python -m pip install --no-compile --editable ".[dev]"
	@touch $@
