# Needs only make and Python 3.11 or newer. Choose another Python with `make PYTHON=python3.13 ...`.
PYTHON ?= python3
VENV := .venv
# DVC's stages call `wearline`, so the environment must be on the path.
RUN := PATH="$$PWD/$(VENV)/bin:$$PATH"
COMPILED := numpy,scipy,pandas,pyarrow,scikit-learn,pydantic-core,python-calamine,pygit2,orjson,statsmodels
PIP = $(VENV)/bin/python -m pip install --quiet --disable-pip-version-check --editable '.$(EXTRAS)'
# The tested versions, unless this Python has no ready-built copy of one. Then pyproject.toml's bounds apply.
INSTALL = $(PIP) --constraint constraints.txt --only-binary $(COMPILED) \
	|| { echo "The tested versions did not install; trying the newest that fit."; $(PIP); }
LOWEST := build/lowest
# pip compiles no editable package, and with PYTHONDONTWRITEBYTECODE set every stage would do so anew.
COMPILE = $(VENV)/bin/python -m compileall -q pipeline

.PHONY: repro test lowest

repro: $(VENV)/.installed
	$(RUN) dvc repro
	@echo "The report is $$PWD/reports/index.html"

test: $(VENV)/.installed-dev
	$(RUN) ruff check
	$(RUN) ruff format --check
	$(RUN) mypy
	$(RUN) lint-imports
	$(RUN) OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 pytest -n 2 --dist worksteal

# Runs the example on the lowest versions that pyproject.toml allows, in an environment and a project of its own.
# The example reads only text, so the tests of the table reader follow it.
lowest:
	rm -rf $(LOWEST)
	$(PYTHON) -m venv $(LOWEST)/venv
	$(PYTHON) -c 'import tomllib; project = tomllib.load(open("pyproject.toml", "rb"))["project"]; \
		print("\n".join(project["dependencies"]).replace(">=", "=="))' > $(LOWEST)/versions.txt
	$(LOWEST)/venv/bin/python -m pip install --quiet --disable-pip-version-check --only-binary $(COMPILED) \
		--requirement $(LOWEST)/versions.txt . pytest hypothesis openpyxl xlwt
	cd $(LOWEST) && export PATH="$$PWD/venv/bin:$$PATH" && wearline init example && cd example && dvc repro
	$(LOWEST)/venv/bin/python -m pytest --quiet tests/tables

$(VENV)/bin/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or newer is needed: set PYTHON.")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(VENV)/bin/pip
	@echo "Installing into $(VENV); the first time takes a few minutes."
	@$(INSTALL)
	@$(COMPILE)
	@touch $@

$(VENV)/.installed-dev: EXTRAS := [dev,dask]
$(VENV)/.installed-dev: pyproject.toml constraints.txt | $(VENV)/bin/pip
	@echo "Installing the development tools into $(VENV)."
	@$(INSTALL)
	@$(COMPILE)
	@touch $@ $(VENV)/.installed
