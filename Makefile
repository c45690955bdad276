# Every target does its own set-up, in .venv.

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
INTERPRETED := PYTHONDONTWRITEBYTECODE= PYTHONPATH=$(CURDIR)/engine:$(CURDIR)/service
# Tests with a broker mostly wait, so there are more workers than the two cores that CI has.
PYTEST := $(BIN)/python -m pytest --numprocesses=$(or $(WORKERS),3) --dist=loadfile

# The package is installed, not linked, under stamps named after the contents of its sources.
# So no edit, removal or checkout can leave a stale module in use.
checksum = $(shell cksum $(1) | cksum | cut -d' ' -f1)
COMPILE_INPUTS := $(shell $(PYTHON) -c 'import runpy; print(*runpy.run_path("setup.py")["compile_inputs"]())')
SOURCES := $(shell find engine service -type f ! -name '*.pyc' ! -name '*.so' ! -path '*.egg-info/*' | LC_ALL=C sort)
COMPILED := $(VENV)/compiled-$(call checksum,$(COMPILE_INPUTS) pyproject.toml setup.py)
INSTALLED := $(VENV)/installed-$(call checksum,$(SOURCES) pyproject.toml setup.py)
SITE = $$($(BIN)/python -c 'import sysconfig; print(sysconfig.get_path("platlib"))')

.PHONY: demo test-fast test test-slow chaos soak lint data bench install kafka clean

demo: $(VENV)/needs-base
	@$(MAKE) --no-print-directory --silent --jobs=2 install kafka
	@$(BIN)/twoecb demo $(if $(FILE),"$(FILE)") $(FLAGS)

test-fast: $(VENV)/needs-test
	$(INTERPRETED) $(BIN)/python -m pytest --numprocesses=auto --dist=worksteal --ignore=tests/kafka \
		-m 'not (heavy or slow or chaos)' $(FLAGS)

test: $(VENV)/needs-test $(INSTALLED)
	$(PYTEST) $(FLAGS)

test-slow: $(VENV)/needs-test $(INSTALLED)
	$(PYTEST) -m slow $(FLAGS)

chaos: $(VENV)/needs-test $(INSTALLED)
	$(BIN)/python -m pytest -m chaos $(FLAGS)

soak: $(VENV)/needs-test $(INSTALLED)
	$(BIN)/python -m tests.soak $(FLAGS)

lint: $(VENV)/needs-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(INTERPRETED) $(BIN)/lint-imports

data: $(VENV)/needs-base
	$(INTERPRETED) $(BIN)/python -m benchmarks.fetch $(if $(DATA),--data "$(DATA)")

bench: $(VENV)/needs-bench $(INSTALLED)
	$(BIN)/python -m benchmarks $(if $(DATA),--data "$(DATA)") $(FLAGS)

install: $(INSTALLED)

# Only a head start. If it fails, the demo tries again and says why.
kafka: $(VENV)/needs-base
	@$(INTERPRETED) $(BIN)/python -c 'from twoecb_service.local_broker.java import find_jars; find_jars()' 2>/dev/null || true

clean:
	rm -rf $(VENV) build

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("twoecb needs Python 3.11 or later. Name one with PYTHON=...")'
	$(PYTHON) -m venv $(VENV) || { rm -rf $(VENV)/bin; exit 1; }

$(COMPILED): | $(VENV)/needs-base
	@echo "Compiling twoecb into $(VENV). That takes a few minutes."
	@rm -rf build $(VENV)/compiled-* $(VENV)/installed-* "$(SITE)/twoecb" "$(SITE)/twoecb_service"
	$(PIP) --no-deps --no-build-isolation .
	@touch $@

# What is not compiled is copied over the install.
$(INSTALLED): $(COMPILED)
	@rm -f $(VENV)/installed-*
	@find "$(SITE)/twoecb" "$(SITE)/twoecb_service" -type f ! -name '*.so' -delete
	@cp -R engine/twoecb service/twoecb_service "$(SITE)"
	@$(BIN)/python -m compileall -q -f "$(SITE)/twoecb" "$(SITE)/twoecb_service"
	@touch $@

# Requirements alone, which pip would otherwise get by compiling the package. An extra may name others.
define REQUIREMENTS
import sys, tomllib
file = tomllib.load(open("pyproject.toml", "rb"))
extras = file["project"]["optional-dependencies"] | {"base": file["build-system"]["requires"] + file["project"]["dependencies"]}
def show(extra):
    for line in extras[extra]:
        [show(name) for name in line[7:-1].split(",")] if line.startswith("twoecb[") else print(line)
show("base")
show(sys.argv[1])
endef
export REQUIREMENTS

$(VENV)/needs-%: pyproject.toml | $(BIN)/python
	@$(BIN)/python -c "$$REQUIREMENTS" $* > $@.txt
	$(PIP) --requirement $@.txt
	@touch $@
