PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

ifneq ($(wildcard ../shared/data),)
export CCES_DATA ?= $(abspath ../shared/data)
endif

.PHONY: book html refresh test lint benchmark japan install clean

book: install  ## Execute the chapters, then build _build/html
	$(BIN)/python scripts/chapters.py book

html: install  ## Build _build/html from the stored outputs
	$(BIN)/python scripts/chapters.py html

refresh: install  ## Execute the chapters on Japan and rewrite their stored outputs
	$(BIN)/python scripts/chapters.py refresh

test: lint  ## Lint, types, pytest, and every chapter against its stored outputs
	$(BIN)/python -m pytest
	$(BIN)/python scripts/chapters.py check

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

benchmark: install  ## The figures of the Performance page
	$(BIN)/python tests/benchmarks/speed.py
	$(BIN)/python tests/benchmarks/scale.py

japan: install  ## Find or download the Japan files, and check them
	$(BIN)/cces check japan

install: $(VENV)/.installed

$(VENV)/.installed: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet -e ".[book,test,pymrio,dask]"
	touch $@

clean:
	rm -rf _build build dist
