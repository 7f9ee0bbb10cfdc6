PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# FAST-OAD pins an older OpenMDAO, so it has an environment of its own.
FASTOAD_VENV ?= .venv-fastoad
# The tests that lean most on OpenMDAO, which are worth running on both its versions.
ON_BOTH := tests/evaluation tests/design tests/analyses/test_assess.py tests/vehicle/test_components.py tests/fastoad_plugin

.PHONY: run test test-slow test-real-models test-fastoad test-cs25 test-lowest lint docs bench

run: $(VENV)/.run
	$(BIN)/uav-mdo run quadrotor

test: $(VENV)/.test
	$(BIN)/pytest -q -n auto --ignore tests/real_models

test-slow: $(VENV)/.test
	$(BIN)/pytest -q -n auto -m slow --ignore tests/real_models

test-real-models: $(VENV)/.real-models
	UAV_MDO_NEED_REAL_MODELS=1 $(BIN)/pytest -q -n auto --dist loadfile -m slow tests/real_models

test-fastoad: $(FASTOAD_VENV)/.test
	UAV_MDO_NEED_FASTOAD=1 $(FASTOAD_VENV)/bin/pytest -q -n auto $(ON_BOTH)
	UAV_MDO_NEED_FASTOAD=1 $(FASTOAD_VENV)/bin/pytest -q -n auto -m slow tests/fastoad_plugin

test-cs25: $(FASTOAD_VENV)/.test
	$(FASTOAD_VENV)/bin/python -m pip install -q "fast-oad-cs25==0.9.1"
	$(FASTOAD_VENV)/bin/pytest -q -m slow tests/real_models/test_cs25.py

test-lowest: $(VENV)/.test
	pins=$$($(BIN)/python .ci/lowest.py) && .ci/main_job.sh $$pins

lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# From nothing each time: Sphinx does not repeat the warnings of a page that it has cached.
docs: $(VENV)/.docs
	rm -rf build/docs
	$(BIN)/sphinx-build -q --fail-on-warning docs build/docs
	@echo "Open build/docs/index.html"

bench: $(VENV)/.test
	@missed=0; for script in benchmarks/[a-z]*.py; do $(BIN)/python $$script || missed=1; done; exit $$missed

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

$(VENV)/.test: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[test]"
	touch $@ $(VENV)/.run

$(VENV)/.real-models: $(VENV)/.test
	$(BIN)/python -m pip install -q -e ".[test,real-models]"
	touch $@

$(VENV)/.docs: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[docs]"
	touch $@ $(VENV)/.run

$(FASTOAD_VENV)/.test: setup.cfg
	$(PYTHON) -m venv $(FASTOAD_VENV)
	$(FASTOAD_VENV)/bin/python -m pip install -q -e ".[test,fastoad]"
	touch $@
