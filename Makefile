# QGIS's Python is the system's, not a pyenv or conda one that may come first on PATH.
PYTHON ?= /usr/bin/python3
DATA ?= ../shared/data
FORKY ?= build/forky
CONDA ?= micromamba
# As near to the libraries of QGIS 3 for macOS as conda-forge has them for Python 3.9.
OLDEST = python=3.9 gdal=3.3.2 numpy=1.20.1 scipy=1.5 matplotlib-base=3.3 pyproj=3.2 xarray=0.19 pandas=1.3 distributed=2022.12 pytest pytest-xdist
LINTERS = ruff==0.14.0 mypy==1.18.2 numpy==2.2.6 bandit==1.9.4 import-linter==2.7
TEST_PACKAGES = git python3-pyproj python3-xarray python3-distributed chromium poppler-utils python3-pytest python3-pytest-xdist python3-pip python3-venv python3-setuptools python3-wheel

export PYTHONDONTWRITEBYTECODE = 1
export WINDMASS_DATA = $(abspath $(DATA))

.PHONY: demo test test-3.44 test-oldest lint validate bench zip install setup clean

demo: setup
	$(PYTHON) tools/demo.py build/demo

test:
	@sh tools/setup.sh $(TEST_PACKAGES)
	cd tests && $(PYTHON) -m pytest -n 2 --dist loadfile $(ARGS)

test-3.44:
	sh tools/in_forky.sh "$(abspath $(FORKY))" "$(WINDMASS_DATA)" make test DATA=/data ARGS='$(ARGS)'

test-oldest: build/oldest/.complete
	cd tests && $(CONDA) run -p $(CURDIR)/build/oldest python -m pytest -n 2 --dist loadfile \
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

build/oldest/.complete:
	$(CONDA) create --quiet --yes -p $(CURDIR)/build/oldest --override-channels -c conda-forge $(OLDEST)
	touch $@

.venv/linters: Makefile
	@sh tools/setup.sh python3-venv
	$(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet $(LINTERS)
	touch $@
