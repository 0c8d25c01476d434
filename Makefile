# Needs Python 3.11 or later and a C++20 compiler. Everything else goes into .venv and build/.
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
export PATH := $(abspath $(BIN)):$(PATH)

SOURCES := pyproject.toml CMakeLists.txt \
	$(shell find cmake cpp python -type f -not -path '*/__pycache__/*' -not -path 'cpp/tests/*')
BUILD_REQUIRES := import tomllib; \
	print(*tomllib.load(open("pyproject.toml", "rb"))["build-system"]["requires"], sep="\n")
# The core's files, in the groups that they are compiled in.
CORE_UNITS := import json; print(*(unit["file"] for unit in \
	json.load(open("build/package/compile_commands.json")) \
	if "smart_invest_core.dir" in unit["output"]))
PIP := $(BIN)/python -m pip install --quiet
# Each core has a process of its own, so threads for linear algebra would only contend.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto --dist worksteal
CMAKE := $(BIN)/cmake
CONFIGURE := $(CMAKE) -S . -G Ninja --log-level=WARNING -DPython_EXECUTABLE="$(abspath $(BIN))/python"
# `make WERROR=ON ...` turns compiler warnings into errors.
WERROR ?= OFF

.PHONY: run test test-core test-python test-slow audit audit-search sanitize lint docs bench install clean

run: install
	$(BIN)/smart-invest optimize pjm --out build/run
	@echo "The report is $(abspath build/run/report.html)"

test: test-core test-python

test-python: install $(VENV)/test-tools
	$(PYTEST) $(if $(SMART_INVEST_THOROUGH),-m "")

test-slow: install $(VENV)/test-tools
	$(PYTEST) -m slow

# The same build folder as the package's, so the core is compiled once.
test-core: install
	$(CMAKE) --build build/package --target smart_invest_tests
	build/package/cpp/tests/smart_invest_tests

# Other problems: `make audit ARGS="--first-seed 5000"`.
audit: install
	PYTHONPATH=tests OPENBLAS_NUM_THREADS=1 $(BIN)/python -m audit --problems 1000 \
		--processes "$$(getconf _NPROCESSORS_ONLN)" $(ARGS)

audit-search: install
	PYTHONPATH=tests OPENBLAS_NUM_THREADS=1 $(BIN)/python -m audit.search \
		--processes "$$(getconf _NPROCESSORS_ONLN)" $(ARGS)

sanitize: $(VENV)/build-tools
	$(CONFIGURE) -B build/sanitize -DSMART_INVEST_TESTS=ON -DSMART_INVEST_SANITIZE=ON
	$(CMAKE) --build build/sanitize --target smart_invest_tests
	build/sanitize/cpp/tests/smart_invest_tests

lint: install $(VENV)/test-tools $(VENV)/lint-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=python $(BIN)/lint-imports --no-cache
	find cpp examples -name '*.[ch]pp' | xargs $(BIN)/clang-format --dry-run --Werror
	$(BIN)/python -c '$(CORE_UNITS)' | xargs -n 1 -P "$$(getconf _NPROCESSORS_ONLN)" \
		$(BIN)/clang-tidy --quiet --config-file .clang-tidy -p build/package

# Any broken link within the manual is an error.
docs: install $(VENV)/docs-tools
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env docs build/docs
	@echo "The manual is $(abspath build/docs/index.html)"

bench: install
	$(BIN)/python -m benchmarks $(ARGS)

install: $(VENV)/installed

clean:
	rm -rf $(VENV) build

$(VENV)/build-tools: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"Python 3.11 or later is needed: make PYTHON=/path/to/python3.11")'
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -c '$(BUILD_REQUIRES)' > $(VENV)/build-requires.txt
	$(PIP) --upgrade 'pip>=25.1' cmake ninja -r $(VENV)/build-requires.txt
	touch $@

$(VENV)/installed: $(VENV)/build-tools $(SOURCES)
	@echo "Building; the first time takes a minute or two."
	$(PIP) --no-build-isolation . -C build-dir=build/package \
		-C cmake.define.SMART_INVEST_WERROR=$(WERROR) -C cmake.define.SMART_INVEST_TESTS=ON \
		-C cmake.define.CMAKE_EXPORT_COMPILE_COMMANDS=ON -C build.targets=_core
	touch $@

$(VENV)/%-tools: pyproject.toml | $(VENV)/installed
	$(PIP) --group $*
	touch $@
