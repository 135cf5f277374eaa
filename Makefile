PYTHON ?= python3
BIN := .venv/bin
ON_WINDOWS := $(addprefix grader/spikegrade/,system/pool.py \
	$(addprefix engine/sandbox/,launcher.py scratch.py supervisor.py windows_job.py))

.PHONY: demo test test-slow test-brian2 test-windows wine lint figures benchmark

demo: .venv/installed
	$(BIN)/spikegrade demo

test: .venv/installed-dev
	$(BIN)/pytest -n auto

test-slow: .venv/installed-dev
	$(BIN)/pytest -n auto -m slow

test-brian2: .venv/brian2/installed
	.venv/brian2/bin/pytest -m brian2 tests/reference

test-windows: wine .venv/windows/installed
	$(BIN)/pytest -m windows tests/windows

wine:
	@command -v wine >/dev/null || \
		{ echo "The Windows tests need Wine 8 or newer; try: apt-get install wine" >&2; exit 1; }

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --follow-imports silent --cache-dir .mypy_cache/win32 $(ON_WINDOWS)
	$(BIN)/lint-imports

figures: .venv/installed
	$(BIN)/python docs/draw_figures.py

benchmark: .venv/installed
	$(BIN)/python benchmarks/against_peers.py
	$(BIN)/python benchmarks/class_speed.py 200 2000 10000
	$(BIN)/python benchmarks/review_pages.py
	$(BIN)/python benchmarks/references.py
	$(BIN)/python benchmarks/similarity.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"spikegrade needs Python 3.11 or newer; try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@touch $@ .venv/installed

.venv/windows/installed: tests/windows/install.py .venv/installed-dev | wine
	$(BIN)/python tests/windows/install.py .venv/windows
	@touch $@

.venv/brian2/installed: pyproject.toml | $(BIN)/python
	$(PYTHON) -m venv .venv/brian2
	.venv/brian2/bin/python -m pip install --quiet --editable '.[brian2]'
	@touch $@
