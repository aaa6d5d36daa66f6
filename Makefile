# docs/pipeline.md describes these targets.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALLED := $(VENV)/installed
ON_PROFILE := $(if $(PROFILE),--profile "$(PROFILE)")
# Snakemake with a few lines of progress. Its log goes below the folder that is named first.
REPLICATE := $(BIN)/python -m shapesplines.cli.progress
FEWER := $(if $(REPLICATES),replicates=$(REPLICATES))
CONFIG := $(if $(FEWER),--config $(FEWER))
RESULTS := results$(if $(FEWER),/quick)
RUN_STUDY := $(BIN)/python -m shapesplines study "$(STUDY)" $(ON_PROFILE)
API := shapesplines shapesplines.baselines shapesplines.datasets shapesplines.extend shapesplines.studies
# The classes from which the estimators inherit predict, band, plot and the rest.
API_BASES := shapesplines.estimator shapesplines.methods.base shapesplines.methods.inverse shapesplines.methods.paths shapesplines.methods.quantile_base shapesplines.methods.uncertainty

.PHONY: all quick test api data bench study report lab install pins

all: $(INSTALLED)
	@$(REPLICATE) $(RESULTS) $(ON_PROFILE) $(ARGS) $(CONFIG)

quick: $(INSTALLED)
	@$(REPLICATE) results/quick $(ON_PROFILE) $(ARGS) --config quick=True $(FEWER)

test: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m snakemake --lint
	$(BIN)/python -m shapesplines.warmup
	$(BIN)/python -m pytest --numprocesses auto --dist loadfile $(ARGS)

api: $(INSTALLED)
	$(BIN)/python -m pdoc --docformat numpy --output-directory results/api $(API) $(API_BASES)

data: $(INSTALLED)
	$(BIN)/python -m shapesplines.datasets

bench: $(INSTALLED)
	$(BIN)/python -m pip install --quiet --constraint requirements.txt --requirement benchmarks/requirements.txt
	$(BIN)/python -m benchmarks $(ARGS)

study: $(INSTALLED)
	$(if $(STUDY),,$(error Name the study's file: make study STUDY=path/to/mine.yaml))
	$(RUN_STUDY) $(ARGS)

report: $(INSTALLED)
ifdef STUDY
	$(RUN_STUDY) --report $(ARGS)
else
	@$(REPLICATE) $(RESULTS) $(ON_PROFILE) $(ARGS) $(CONFIG)
	@$(BIN)/python -m snakemake --quiet all --report $(RESULTS)/provenance.html $(ARGS) $(CONFIG)
	@echo "$(RESULTS)/provenance.html records how each result was made."
endif

lab: $(INSTALLED)
	PATH="$(abspath $(BIN)):$$PATH" jupyter lab notebooks $(ARGS)

install: $(INSTALLED)

$(INSTALLED): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.12")'
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	$(BIN)/python -m shapesplines.warmup
	touch $@

# For maintainers, after a change of the dependencies. Needs uv.
pins:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-annotate --custom-compile-command "make pins" --output-file requirements.txt --quiet $(ARGS)
