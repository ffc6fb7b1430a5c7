# QGIS runs on the system's Python; the engine has an environment of its own.
SYSTEM_PYTHON ?= /usr/bin/python3
PYTHON := .venv/bin/python
IN_QGIS := scripts/in-qgis $(SYSTEM_PYTHON)
ENGINE_SOURCE := $(shell find core -name '*.py')

.PHONY: setup system demo test test-engine test-qgis lint manual translation zip bench validate generated desktop tutorial test-debian13 test-debian-testing test-packages test-windows test-arm

setup: .venv/compiled

system:
	@scripts/install-system-packages

.venv/installed: pyproject.toml core/requirements.txt | system
	$(SYSTEM_PYTHON) -m venv .venv
	$(PYTHON) -m pip install --quiet --editable '.[dev]'
	@touch $@

# This compiles only the kernels that an edit has reached.
.venv/compiled: .venv/installed $(ENGINE_SOURCE)
	$(PYTHON) core/engine_main.py compile
	@touch $@

demo: setup
	$(IN_QGIS) scripts/demo.py build/demo

# The two suites run side by side, and each prints when it has finished. The engine's can be shared
# among the cores, and so takes the time that the other leaves.
# ONLY names areas: folders under tests/engine, or files without test_ and .py.
AREAS = $(foreach area,$(ONLY),$(or $(wildcard tests/engine/$(area) tests/*/test_$(area).py tests/engine/*/test_$(area).py),\
  $(error There are no tests of '$(area)')))
tests_in = $(if $(ONLY),$(filter $(1)/%,$(AREAS)),$(1))
test test-engine test-qgis: export OPENBLAS_NUM_THREADS = 1

test: setup
	$(MAKE) --jobs=2 --keep-going --output-sync --no-print-directory \
	  $(if $(call tests_in,tests/engine),test-engine) $(if $(call tests_in,tests/in_qgis),test-qgis)

test-engine: setup
	nice $(PYTHON) -m pytest --numprocesses auto --maxprocesses 4 --dist $(if $(ONLY),worksteal,loadfile) $(call tests_in,tests/engine)

test-qgis: setup manual
	$(IN_QGIS) -m pytest $(call tests_in,tests/in_qgis)

# The engine and the plugin's set-up on a Python for Windows, under Wine; then the vector kernels on ARM.
FIGURES := $(PYTHON) tests/other_systems/figures.py

test-windows: setup
	$(FIGURES) sweeps steps evacuations main_job | scripts/in-debian trixie scripts/test-windows $(AREAS)

test-arm: setup
	$(FIGURES) sweeps steps | scripts/in-debian trixie scripts/test-arm

# QGIS 3.40 and Python 3.13; then QGIS 3.44.
test-debian13:
	scripts/in-debian trixie make test

test-debian-testing:
	scripts/in-debian forky make test

test-packages:
	scripts/test-packages $(OLDEST_PYTHON)

# From the zip to a comparison in the real desktop, in a clean profile, with screenshots.
desktop: manual
	@scripts/install-system-packages chromium
	rm -rf build/desktop
	$(SYSTEM_PYTHON) scripts/make_zip.py build/desktop
	CROWDFLOW_PASS=$(CURDIR)/build/desktop PYTHONPATH=$(CURDIR)/scripts PATH=/usr/bin:$$PATH xvfb-run -a -s '-screen 0 1400x900x24' \
	  env -u CROWDFLOW_PYTHON qgis --nologo --noversioncheck --profiles-path build/desktop --code scripts/desktop_pass.py

tutorial: desktop
	for name in heat-map paths walking compare change-on-streets gains change-in-density report next-sites \
	  station station-check station-concourse station-platform station-walking station-compare station-report; do \
	  cp build/desktop/$$name.png docs/images/tutorial-$$name.png; done

# The plugin's modules import each other as parts of one package, whatever this folder is called.
lint: .venv/installed
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m bandit --quiet --configfile pyproject.toml --recursive __init__.py core crowd_qgis_plugin processing_algorithms
	MYPYPATH=core $(PYTHON) -m mypy --explicit-package-bases core
	@stage=$$(mktemp -d) && trap 'rm -rf "$$stage"' EXIT && mkdir "$$stage/crowdflow_qgis" && \
	  cp -r __init__.py crowd_qgis_plugin processing_algorithms "$$stage/crowdflow_qgis" && \
	  $(PYTHON) -m mypy "$$stage/crowdflow_qgis"

manual: manual/index.html

manual/index.html: .venv/installed $(ENGINE_SOURCE) $(wildcard core/crowdflow/help/*.*) $(shell find docs -type f -not -name '*.pyc')
	rm -rf manual
	$(PYTHON) -m sphinx --quiet --fail-on-warning --fresh-env --doctree-dir build/doctrees docs manual || { rm -rf manual; exit 1; }
	rm manual/.buildinfo

translation: setup
	$(IN_QGIS) scripts/make_translation.py i18n/crowdflow_$(TO).ts

zip: manual
	$(SYSTEM_PYTHON) scripts/make_zip.py dist

bench: setup
	$(PYTHON) -m pip install --quiet --editable '.[bench,cluster]'
	$(PYTHON) benchmarks/bench.py $(ONLY)

validate: setup
	$(PYTHON) -m pip install --quiet --editable '.[validate]'
	$(PYTHON) benchmarks/validate.py $(ONLY)

# The files that are derived from the algorithms' parameters.
generated: setup
	QT_HASH_SEED=0 $(IN_QGIS) scripts/make_chains.py
	$(IN_QGIS) scripts/make_reference.py docs/algorithms.md core/crowdflow/help/dialogs.json
	$(PYTHON) scripts/make_assumptions.py
