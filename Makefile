# Every target sets up what it needs. Without uv on the PATH, it goes into a venv of its own.
PYTHON ?= python3
UV := $(shell command -v uv || echo .uv/bin/uv)
RUN := $(UV) run --locked
AGAIN := $(UV) run --no-sync

.PHONY: figures paper test site lab bench

figures: $(UV)  ## run every notebook, side by side
	$(RUN) drbf figures

paper: $(UV)  ## Figs 1-6 only, the longest first
	$(RUN) drbf figures fig4 fig1 fig2 fig5 fig6 fig3

test: $(UV)
	$(RUN) ruff check
	$(AGAIN) ruff format --check
	$(AGAIN) mypy
	$(AGAIN) lint-imports --no-cache
	$(AGAIN) pytest -q -n auto --nbval --nbval-current-env notebooks drbf tests
	git rev-parse 2>/dev/null || $(AGAIN) dvc config --local core.no_scm true
	$(AGAIN) dvc status --quiet || { $(AGAIN) dvc status; false; }

site: $(UV)  ## the notebooks and docs as a book, in site/
	$(RUN) --group site python docs/site/build.py

# Links to the docs need the server's root here. Links to sections need all cells laid out at once.
lab: $(UV)  ## as root, in a container: make lab LAB=--allow-root
	$(RUN) --extra lab jupyter lab $(LAB) --LabApp.default_url=/lab/tree/notebooks \
		--LabApp.app_settings_dir=.jupyter

bench: $(UV)
	$(RUN) python tests/benchmark.py $(BENCH)

.uv/bin/uv:
	$(PYTHON) -m venv .uv
	.uv/bin/pip install --quiet --disable-pip-version-check uv
