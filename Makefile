# Every target sets up what it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin
STAMP := .venv/.installed

.PHONY: run test lint browser

run: $(STAMP)
	$(BIN)/pjpi serve $(ARGS)

test: browser
	$(BIN)/pytest -n 2 --dist loadfile --durations=25 $(ARGS)

lint: $(STAMP)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

browser: $(STAMP)
	@command -v chromium || command -v chromium-browser || command -v google-chrome \
	|| { $(BIN)/playwright install chromium && $(BIN)/python -c \
		"from playwright.sync_api import sync_playwright as s; p = s().start(); p.chromium.launch().close(); p.stop()"; } \
	|| { echo "The browser tests need Chromium. None is on PATH, and Playwright could not download and start its own."; \
		echo "Install it (Debian: sudo apt-get install chromium), then run 'make test' again."; exit 1; } >&2

$(STAMP): pyproject.toml
	@test -x $(BIN)/pip || $(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11))" \
	|| { echo "pjpi needs Python 3.11 or later. Name one, as in 'make run PYTHON=python3.12'."; exit 1; } >&2
	@test -x $(BIN)/pip || $(PYTHON) -m venv .venv \
	|| { echo "Python cannot make a virtual environment (Debian: sudo apt-get install python3-venv)."; exit 1; } >&2
	$(BIN)/python -m pip install --no-compile --editable ".[dev]"
	@touch $@
