# Every target sets up what it needs. For another Python: make test PYTHON=python3.12 VENV=.venv312
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --constraint constraints.txt

.PHONY: demo test lint docs test-core

demo: $(VENV)/.installed
	$(BIN)/python examples/demo.py

test: $(VENV)/.installed-dev
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The manual, as a site: open site/index.html. Any warning fails the build.
docs: $(VENV)/.installed-dev
	$(BIN)/mkdocs build --strict

# The env, the files and the oracle, in an environment without torch.
CORE_TESTS = tests/test_udn_gym tests/test_oracle
test-core: $(VENV)/.installed-core
	$(BIN)/python -m pytest --numprocesses 2 $(CORE_TESTS)

$(BIN)/python:
	$(PYTHON) -c "import sys; sys.exit(0 if (3, 11) <= sys.version_info[:2] <= (3, 13) else 'udn-gym needs Python 3.11 to 3.13: pass PYTHON=python3.12')"
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) torch
	$(INSTALL) --editable .
	touch $@

$(VENV)/.installed-dev: $(VENV)/.installed
	$(INSTALL) --editable ".[dev]"
	touch $@

$(VENV)/.installed-core: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) defusedxml gymnasium h5py highspy joblib matplotlib numba openpyxl pandas
	$(INSTALL) pettingzoo pulp pymap3d python-dateutil scipy tqdm
	$(INSTALL) hypothesis moviepy pytest pytest-xdist
	$(INSTALL) --no-deps --editable .
	touch $@
