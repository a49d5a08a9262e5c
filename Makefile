PYTHON ?= python3
RUN := .venv/bin
TEST := .venv-test/bin

.PHONY: run test docs notebooks clean

run: .venv/installed
	mkdir -p out
	$(RUN)/spin2 evolve examples/waveforms/chirp.toml -o out/chirp.h5
	$(RUN)/spin2 plot out/chirp.h5 --kind crossing -o out/chirp.png
	$(RUN)/spin2 evolve examples/black-hole/ringdown.toml -o out/ringdown.h5
	$(RUN)/spin2 plot out/ringdown.h5 -o out/ringdown.png
	$(RUN)/spin2 evolve examples/waveforms/chirp-off-kerr.toml -o out/kerr.h5
	$(RUN)/spin2 plot out/kerr.h5 --kind waveform -o out/kerr.png
	@echo "Look at out/chirp.png, out/ringdown.png and out/kerr.png"

# glibc then keeps freed arrays for reuse, which spares the tests many page faults.
test: export MALLOC_TRIM_THRESHOLD_ = 268435456
test: export MALLOC_MMAP_THRESHOLD_ = 33554432
test: .venv-test/installed
	$(TEST)/python -m pytest -q -n auto --dist loadfile

docs: .venv-test/installed
	$(TEST)/python -m pip install --quiet --editable ".[docs]"
	$(TEST)/python -m sphinx --quiet --fail-on-warning --keep-going --fresh-env --conf-dir docs/sphinx docs out/docs
	@echo "The manual is out/docs/index.html"

notebooks: .venv-test/installed
	$(TEST)/python -m pip install --quiet --editable ".[notebooks]"
	PATH="$(CURDIR)/$(TEST):$$PATH" jupyter execute examples/notebooks/*.ipynb

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(RUN)/python -m pip install --quiet --editable .
	@# Without this, a script beside a checkout called spin2 would import that folder, as an empty package.
	$(RUN)/python -c "import os, site; print(os.getcwd(), file=open(site.getsitepackages()[0] + '/spin2.pth', 'w'))"
	touch $@

.venv-test/installed: pyproject.toml
	$(PYTHON) -m venv .venv-test
	$(TEST)/python -m pip install --quiet --editable ".[test]"
	touch $@

clean:
	rm -rf .venv .venv-test generated/kernels generated/data
