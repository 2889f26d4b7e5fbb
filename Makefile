PYTHON ?= python3
BIN = .venv/bin
READY = .venv/ready

.PHONY: demo test lint docs bench reports

demo: $(READY)
	$(BIN)/lcc run cases/radar.toml

test: $(READY)
	$(BIN)/python -m pytest -q -n 2 --dist loadgroup

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(READY)
	$(BIN)/python docs/generate.py

reports: $(READY)
	$(BIN)/lcc report cases/radar.toml -o reports/radar.html
	$(BIN)/lcc report cases/radar.toml -o reports/radar.xlsx
	$(BIN)/lcc sensitivity cases/radar.toml -o reports/radar-tornado.svg

bench: $(READY)
	$(BIN)/python -m benchmarks

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@
