PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test bench clean

demo: .venv/.runtime
	$(BIN)/selfsim derive "g*r^nu"
	$(BIN)/selfsim derive "g*ln(r)" --trial coulomb --at g=0.5 n=0 l=0

test: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -n auto --dist worksteal

# Idle BLAS threads would count as processor time.
bench: .venv/.bench
	for script in benchmarks/bench_*.py; do OMP_NUM_THREADS=1 $(BIN)/python $$script || exit 1; done

clean:
	rm -rf .venv build dist *.egg-info .mypy_cache .pytest_cache .ruff_cache .hypothesis

.venv/.runtime: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.dev .venv/.bench: .venv/.%: .venv/.runtime
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
