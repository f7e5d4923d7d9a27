PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin

.PHONY: install demo test check bench messages peers

install: .venv/installed

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Jitney needs Python 3.11 or newer. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	$(BIN)/python -m compileall -q config dispatch drivers riders routing
	touch $@

demo: install
	@exec $(BIN)/jitney demo --port $(PORT) $(if $(OSM),--osm "$(OSM)") $(if $(GTFS),--gtfs "$(GTFS)")

test: install
	$(BIN)/jitney compile_kernels
	$(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

check: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run --settings tests.settings

bench: install
	$(BIN)/python -m benchmarks $(BENCH) $(if $(NETWORK),--network "$(NETWORK)")

# Needs gettext. The compiled catalogues are committed, so that an installation does not.
messages: install
	$(BIN)/python manage.py makemessages --all --no-location --no-obsolete --no-wrap --ignore build
	$(BIN)/python manage.py compilemessages --ignore '.*' --verbosity 0

# ridepy is built from source, and needs a C++ compiler and Boost's headers.
peers: install
	$(BIN)/python -m pip install --quiet --constraint requirements.txt --editable '.[peers]'
	$(BIN)/python -m pip install --quiet --no-deps ridepy==2.10.1
