PYTHON ?= python3
RUN := .venv/bin
TEST := .venv-test/bin

.PHONY: run test docs clean

run: .venv/installed
	$(RUN)/python build.py --gauge diagonal
	mkdir -p out
	$(RUN)/spin2 evolve examples/paper/reflected-wave.toml -o out/reflected-wave.h5
	$(RUN)/spin2 plot out/reflected-wave.h5 -o out/reflected-wave.png
	$(RUN)/spin2 evolve examples/flat/whole-spacetime.toml -o out/whole-spacetime.h5
	$(RUN)/spin2 plot out/whole-spacetime.h5 --kind crossing -o out/whole-spacetime.png

test: .venv-test/installed
	$(TEST)/python -m pytest -q -n auto --dist loadfile

docs: .venv-test/installed
	$(TEST)/python -m pip install --quiet --editable ".[docs]"
	$(TEST)/python -m sphinx --quiet --fail-on-warning --keep-going --fresh-env docs out/docs
	@echo "The manual is out/docs/index.html"

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(RUN)/python -m pip install --quiet --editable .
	touch $@

.venv-test/installed: pyproject.toml
	$(PYTHON) -m venv .venv-test
	$(TEST)/python -m pip install --quiet --editable ".[test]"
	touch $@

clean:
	rm -rf .venv .venv-test generated/kernels generated/data
