PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint docs site

run: .venv/installed
	$(BIN)/clathra run .

# Three processes keep two cores busy, since some tests wait for a queue or for a shared run.
test: .venv/installed-test
	$(BIN)/python -m pytest -n 3 --dist loadgroup --no-loadscope-reorder

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow/Snakefile workflow/rules
	$(BIN)/lint-imports
	$(BIN)/snakemake --lint
	npx --yes --package typescript@5.9.3 tsc -p workflow/clathra/report/review/page
	npx --yes --package typescript@5.9.3 tsc -p workflow/clathra/report/cubes/page

docs: .venv/installed
	$(BIN)/python -m clathra.project.reference
	$(BIN)/python -m tools.api_page

site: .venv/installed-site
	$(BIN)/mkdocs build

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable .
	$(BIN)/python -m compileall -q workflow/clathra
	touch $@

.venv/installed-%: .venv/installed
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[$*]"
	touch $@
