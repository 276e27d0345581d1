# Where EPANET has to be built from source, its library lands at the environment's root.
ENGINE = LD_LIBRARY_PATH="$(CURDIR)/.venv/engine" .venv/engine/bin/python
QGIS = LD_LIBRARY_PATH="$(CURDIR)/.venv/qgis" QT_QPA_PLATFORM=offscreen .venv/qgis/bin/python
export PYTHONDONTWRITEBYTECODE = 1

.PHONY: demo test test-engine test-qgis test-other-qgis lint i18n-update i18n-compile reference pictures zip bench clean

demo:
	@bash scripts/setup.sh system
	@QT_QPA_PLATFORM=offscreen PYTHONPATH=tests /usr/bin/python3 scripts/demo.py demo

test: test-engine test-qgis

test-engine:
	@bash scripts/setup.sh engine
	OMP_NUM_THREADS=1 $(ENGINE) -m pytest -q -n auto --dist worksteal tests/engine

test-qgis:
	@bash scripts/setup.sh qgis
	OMP_NUM_THREADS=1 $(QGIS) -m pytest -q -n auto --dist worksteal tests/in_qgis

# QGIS 3.44 from conda-forge, kept outside the checkout so that every clone shares it.
OTHER_QGIS ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/irrigation-designer/qgis-3.44
test-other-qgis:
	@bash scripts/other_qgis.sh "$(OTHER_QGIS)" $(ONLY)

# mypy needs the package under its own name, whatever the checkout is called.
lint:
	@bash scripts/setup.sh engine
	$(ENGINE) -m ruff check .
	$(ENGINE) -m ruff format --check .
	@mkdir -p .venv/source && ln -sfn "$(CURDIR)" .venv/source/irrigation_designer
	cd .venv/source && ../engine/bin/python -m mypy --config-file ../../pyproject.toml -p irrigation_designer

i18n-update i18n-compile:
	@bash scripts/setup.sh engine
	$(ENGINE) scripts/translations.py $(subst i18n-,,$@)

reference:
	@bash scripts/setup.sh qgis
	PYTHONPATH=tests $(QGIS) scripts/reference.py

pictures:
	@bash scripts/setup.sh qgis
	PYTHONPATH=tests $(QGIS) scripts/pictures.py

zip:
	@python3 scripts/package.py dist

bench:
	@bash scripts/setup.sh qgis
	@PYTHONPATH=tests:scripts $(QGIS) -m bench $(ONLY)

clean:
	rm -rf .venv build demo dist *.egg-info
