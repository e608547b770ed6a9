PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
PORT ?= 8000

.PHONY: demo test lint validation pins

demo: $(READY)  ## Serve the example studies
	$(BIN)/ringtrial demo --port $(PORT)

test: $(READY)  ## Run the tests; PYTEST passes options on
	$(BIN)/pytest -n 2 --dist loadfile $(PYTEST)

lint: $(READY)  ## Check style, types and layers
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

validation: $(READY)  ## Write docs/validation.md again
	$(BIN)/python tools/validation.py

pins:  ## Pin the newest versions that pyproject.toml allows
	rm -rf .venv
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	$(BIN)/pip freeze --exclude-editable > requirements.txt

$(READY): pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Ringtrial needs Python 3.11 or later: make PYTHON=python3.11")'
	@echo "Installing into .venv. This takes a minute or two, once."
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint requirements.txt --editable '.[dev]'
	touch $@
