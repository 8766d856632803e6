# Pass Hydra overrides in ARGS: make table1 ARGS="dataset=usps seeds=3"
PYTHON ?= python3
BIN := .venv/bin
RUN = $(BIN)/python run.py $(ARGS)
PYTEST := pytest --numprocesses=2 --dist=worksteal
INSTALL_FEATURES := $(MAKE) --no-print-directory .venv/with-features
FIGURES := figure1 figure2 figure3 figure4 figure5 figure6 figure_published steps

.DEFAULT_GOAL := help
.NOTPARALLEL:  # Each target uses all cores, and some are timed.
.PHONY: help package install install-features features-if-needed data quick test test-full test-lowest lint \
	table1 table1-reconstructed audit ablation beyond tuned shapes embeddings outliers table2 figures $(FIGURES) \
	layout report docs site paper block-sizes check check-table1 check-full check-install bench

help: ## List the targets
	@sed -n 's/^\([a-z0-9-]*\):.*## /\1:/p' Makefile | awk -F: '{printf "  %-21s %s\n", $$1, $$2}'

# Stops with one line if the Python in $(1) is missing or too old. $(2) says what to do.
IS_RECENT := import sys; print("yes" if sys.version_info >= (3, 11) else "")
need_python = $(if $(shell $(1) -c '$(IS_RECENT)' 2>/dev/null),,$(error $(1) is not Python 3.11 or later. $(2)))

$(BIN)/python:
	$(call need_python,$(PYTHON),Name one that is: make $(MAKECMDGOALS) PYTHON=python3.12)
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

# The % is one of pyproject.toml's extras.
.venv/with-%: pyproject.toml | $(BIN)/python
	$(call need_python,$(BIN)/python,Delete .venv and run: make $(MAKECMDGOALS) PYTHON=python3.12)
	$(BIN)/python -m pip install --quiet --editable ".$(filter-out [no-extra],[$*])"
	@touch $@

package: .venv/with-no-extra
install: .venv/with-dev ## Set up .venv, with the tools for tests; the other targets set up what they need
install-features: .venv/with-features ## Add torch, for the learned features

data: package ## Download every data set now; the other targets do so as needed
	$(BIN)/python -m scripts.fetch

quick: package ## Measure Table 1 on the three data sets that need no download
	$(RUN) experiment=quick

test: install ## Run the quick tests, which need no download and no torch
	$(BIN)/python -m $(PYTEST) -m "not full" $(ARGS)

test-full: install ## Run the other tests
	$(BIN)/python -m $(PYTEST) -m full $(ARGS)

test-lowest: ## Run the library's tests on the lowest versions that pyproject.toml allows
	$(call need_python,$(PYTHON),Name one that is: make $(MAKECMDGOALS) PYTHON=python3.12)
	$(PYTHON) -m venv .venv-lowest
	$(PYTHON) -m scripts.lowest > .venv-lowest/constraints.txt
	.venv-lowest/bin/python -m pip install --quiet --constraint .venv-lowest/constraints.txt \
		--editable ".[dask]" hypothesis pytest pytest-xdist
	.venv-lowest/bin/python -m $(PYTEST) evtkmeans tests/evtkmeans $(ARGS)

lint: install ## Run ruff on all code and mypy on the source
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# PyTorch is a large download, of no use without images. If it cannot be installed, the rest still runs.
features-if-needed: package
	-@if [ -e .venv/with-features ] || $(BIN)/python -m scripts.has_images; then $(INSTALL_FEATURES); fi

table1: features-if-needed ## Measure Table 1, under the fair protocol
	$(RUN) experiment=table1 publish=results

table1-reconstructed: features-if-needed ## Measure it as the authors seem to have run it
	$(RUN) experiment=table1_reconstructed publish=results

audit: install-features ## Try what the authors may have done, and give Table 1 its causes
	$(RUN) experiment=audit publish=results

ablation: .venv/with-bench ## Change one step of the method at a time, and compare
	$(RUN) experiment=ablation publish=results

tuned: package ## Tune every algorithm on the same budget, by accuracy and by Silhouette
	$(RUN) experiment=tuned publish=results

beyond: install-features ## Measure the tables past the paper
	$(RUN) experiment=beyond publish=results
	$(RUN) experiment=beyond_covering publish=results
	$(RUN) experiment=baseline_checks publish=results

shapes: .venv/with-bench ## Run a public suite of clusters of any shape, and draw a gallery
	$(RUN) experiment=shapes publish=results

embeddings: .venv/with-bench ## Cluster sentence embeddings and images, beside UMAP and Leiden
	$(RUN) experiment=embeddings publish=results

outliers: package ## Measure the outlier p-values' calibration, and detection beside two peers
	$(RUN) experiment=outliers publish=results

table2: install-features ## Time the fits of Table 2; keep the machine quiet
	$(RUN) experiment=table2 publish=results

figures: $(FIGURES) ## Draw all figures; for one, make figure1 ... figure6, figure_published or steps

$(FIGURES): package
	$(RUN) experiment=$@ publish=results

layout: package ## Lay results/ out again from its rows, and write every form of it to outputs/layout
	$(BIN)/python -m scripts.layout $(ARGS)

report: package ## Write results/report.html
	$(RUN) experiment=report publish=results

docs: package ## Bring the numbers quoted in the docs up to date with results/
	$(BIN)/python -m scripts.quotes

site: .venv/with-site ## Build the manual as a web site, in outputs/site
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs . outputs/site
	@echo "Open outputs/site/index.html"

paper: table1 table1-reconstructed audit ablation tuned beyond table2 figures report docs ## Measure all that bears on the paper
	$(RUN) experiment=toy_sets publish=results

block-sizes: install-features ## Search for GEV's block sizes again
	$(RUN) experiment=block_search publish=results
	cp results/block_search/block_sizes.yaml conf/

check: package ## Run check=results on the quick cells, and check the tables and the docs
	$(BIN)/python -m scripts.check $(ARGS)

check-table1: install-features ## Measure every cell of the fair Table 1 again, with its first seed
	$(BIN)/python run.py dataset=cifar10 algo=gpd_kmeans++
	$(BIN)/python run.py check=results/table1 protocol=fair seeds=1 $(ARGS)

check-full: install-features .venv/with-bench ## The same for every cell of every table
	$(BIN)/python -m scripts.check --full $(ARGS)

check-install: install ## Install a wheel elsewhere, and try its commands
	$(BIN)/python -m scripts.check_install $(ARGS)

bench: .venv/with-bench .venv/with-dask install-features ## Benchmark; keep the machine quiet
	$(BIN)/python -m scripts.bench $(ARGS)
