# QGIS's Python is the system's, not a pyenv or conda one that may come first on PATH.
PYTHON ?= /usr/bin/python3
DATA ?= ../shared/data
FORKY ?= build/forky
PYTHON39 ?= $(firstword $(wildcard $(HOME)/.pyenv/versions/3.9.*/bin/python) python3.9)
LINTERS = ruff==0.14.0 mypy==1.18.2 numpy==2.2.6 bandit==1.9.4 import-linter==2.7
TEST_PACKAGES = git python3-pyproj python3-xarray python3-distributed chromium python3-pytest python3-pytest-xdist python3-pip python3-venv python3-setuptools python3-wheel

export PYTHONDONTWRITEBYTECODE = 1
export WINDMASS_DATA = $(abspath $(DATA))

.PHONY: demo sample test test-3.44 test-oldest lint validate bench zip install setup clean

demo: setup
	$(PYTHON) tools/demo.py build/demo

sample: setup
	$(PYTHON) tools/sample.py build/sample

test:
	@sh tools/setup.sh $(TEST_PACKAGES)
	cd tests && $(PYTHON) -m pytest -n 2 --dist loadfile $(ARGS)

test-3.44:
	sh tools/in_forky.sh "$(abspath $(FORKY))" "$(WINDMASS_DATA)" make test DATA=/data ARGS='$(ARGS)'

test-oldest: build/oldest/.complete
	cd tests && ../build/oldest/bin/python -m pytest -n 2 --dist loadfile \
		--ignore plugin --ignore test_delivery.py $(ARGS)

lint: .venv/linters
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	$(PYTHON) tools/package.py install build/typed >/dev/null
	.venv/bin/bandit --quiet --recursive build/typed/python/plugins/windmass
	cd build/typed/python/plugins && \
		$(CURDIR)/.venv/bin/mypy --config-file $(CURDIR)/pyproject.toml -p windmass
	cd build/typed/python/plugins && \
		$(CURDIR)/.venv/bin/lint-imports --no-cache --config $(CURDIR)/pyproject.toml

validate: setup
	PYTHONPATH=tools $(PYTHON) benchmarks/accuracy.py $(ARGS)

bench: setup
	PYTHONPATH=tools $(PYTHON) benchmarks/speed.py $(ARGS)
	PYTHONPATH=tools $(PYTHON) benchmarks/year.py
	PYTHONPATH=tools $(PYTHON) benchmarks/bandwidth.py

bench-%: setup
	PYTHONPATH=tools $(PYTHON) benchmarks/$*.py $(ARGS)

zip:
	python3 tools/package.py zip

install:
	python3 tools/package.py install $(if $(PROFILE),"$(PROFILE)")

setup:
	@sh tools/setup.sh

clean:
	rm -rf build dist .venv

build/oldest/.complete: tools/oldest.sh
	sh tools/oldest.sh build/oldest "$(PYTHON39)"
	touch $@

.venv/linters: Makefile
	@sh tools/setup.sh python3-venv
	$(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet $(LINTERS)
	touch $@
