# Every target sets up what it needs. Without uv on the PATH, it goes into a venv of its own.
PYTHON ?= python3
UV := $(shell command -v uv || echo .uv/bin/uv)
RUN := $(UV) run --locked

.PHONY: figures paper test lab bench

figures: $(UV)  ## run every notebook; --force, because a fresh clone is up to date
	$(RUN) dvc repro --force

paper: $(UV)  ## Figs 1-6 only
	$(RUN) dvc repro --force fig1 fig2 fig3 fig4 fig5 fig6

test: $(UV)
	$(RUN) ruff check
	$(RUN) ruff format --check
	$(RUN) mypy
	$(RUN) lint-imports --no-cache
	$(RUN) pytest -q
	$(RUN) pytest -q --nbval --nbval-current-env notebooks
	$(RUN) dvc status
	$(RUN) dvc status --quiet

lab: $(UV)  ## as root, in a container: make lab LAB=--allow-root
	$(RUN) --extra lab jupyter lab $(LAB) notebooks

bench: $(UV)
	$(RUN) python tests/benchmark.py

.uv/bin/uv:
	$(PYTHON) -m venv .uv
	.uv/bin/pip install --quiet --disable-pip-version-check uv
