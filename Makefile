PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
PORT ?= 8000
UNFORMATTED := templates/studies/instructions.txt $(patsubst %,templates/analysis/%.html,frame runs effect flags)
TEMPLATES = $(filter-out $(UNFORMATTED),$(shell find templates -name '*.html' -o -name '*.txt'))
# In a .txt template, indentation would be part of the text.
DJHTML = $(BIN)/djhtml --tabwidth 2 $(filter %.html,$(TEMPLATES))

.PHONY: demo test test-wide test-postgresql proofs lint format bench validation pictures pins

demo: $(READY)  ## Serve the example studies
	$(BIN)/ringtrial demo --port $(PORT)

test: $(READY)  ## Run the tests; PYTEST passes options on
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder -m 'not slow and not wide' $(PYTEST)

test-wide: $(READY)  ## Visit every kind of page, install the package, and run it scaled out
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder -m wide $(PYTEST)

test-postgresql: $(READY)  ## Run the web application's tests on a private PostgreSQL
	$(BIN)/python -m tests.on_postgresql -n 2 --dist loadfile -m 'not slow' tests/web $(PYTEST)

proofs: $(READY)  ## Run the long tests of faults, load and access
	$(BIN)/pytest -m slow -rP $(PYTEST)

lint: $(READY)  ## Check style, types and layers
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@$(DJHTML) --check
	@LC_ALL=C.UTF-8 grep -nE '.{121}' $(TEMPLATES); test $$? = 1 \
		|| { echo "A template's line may have at most 120 characters."; exit 1; }
	$(BIN)/mypy
	$(BIN)/lint-imports

format: $(READY)  ## Format the Python, and indent the templates
	$(BIN)/ruff format .
	@$(DJHTML)

bench: $(READY)  ## Measure against R's lme4; BENCH passes options on
	$(BIN)/python -m benchmarks $(BENCH)

validation: $(READY)  ## Write docs/validation.md again
	$(BIN)/python -m tools.validation

pictures: $(READY)  ## Take the manual's pictures again, from the demo
	$(BIN)/python -m tools.pictures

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
