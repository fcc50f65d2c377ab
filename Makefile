PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
PYTEST := $(BIN)/pytest -n auto --dist loadscope

.PHONY: run test test-postgres test-long compiled lint generate test-live test-clients fault-run billing-run bench

run: .venv/runnable  ## the demo: the gateway, sample data and five simulators
	$(BIN)/planbridge demo $(ARGS)

test: compiled  ## the tests that need only Python, less the long runs
	$(PYTEST) -m 'not live and not long and not postgres' $(ARGS)

test-postgres: compiled  ## the tests on PostgreSQL and PgBouncer
	$(PYTEST) -m 'postgres and not long' $(ARGS)

test-long: compiled  ## the long runs, and the tests that start a browser or several servers
	$(PYTEST) -m long $(ARGS)

lint: $(INSTALLED)  ## ruff, mypy and the import rules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

generate: $(INSTALLED)  ## schema.graphql and docs/capabilities.md, from the code
	$(BIN)/planbridge schema > schema.graphql
	$(BIN)/python -m tools.capability_table > docs/capabilities.md

test-live: $(INSTALLED)  ## against a real Reorder server, from npm
	$(BIN)/python -m tests.live.run $(ARGS)

test-clients: $(INSTALLED)  ## against real GraphQL clients, from npm and PyPI
	$(BIN)/python -m tools.clients.run $(ARGS)

fault-run: $(INSTALLED)  ## writes, events and sync under vendor faults and SIGKILL
	$(BIN)/python -m tools.faults.run $(ARGS)

billing-run: $(INSTALLED)  ## two years of renewals, judged by a provider's books
	$(BIN)/python -m tools.billing.run $(ARGS)

bench: $(INSTALLED)  ## side by side with Hive Gateway and Tailcall; needs wrk and npm
	$(BIN)/python -m tools.bench.run $(ARGS)

# Many tests start a process, and each would compile the sources if Python is set to save no bytecode.
compiled: $(INSTALLED)
	@$(BIN)/python -m compileall -q src tools

.venv/runnable: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit("Planbridge needs Python 3.11 or later." if sys.version_info < (3, 11) else 0)'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(INSTALL) .
	touch $@

$(INSTALLED): .venv/runnable
	$(INSTALL) '.[dev]'
	touch $@
