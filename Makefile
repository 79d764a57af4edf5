CARGO ?= cargo
PYTHON_TOOL = tests/with-python

.PHONY: test lint

# Installs what the tests need, and runs them.
test:
	.ci/install venv iverilog verilator
	$(PYTHON_TOOL) true
	$(CARGO) test --locked --workspace

lint:
	.ci/install venv
	$(CARGO) fmt --all --check
	$(CARGO) clippy --locked --workspace --all-targets -- -D warnings
	$(PYTHON_TOOL) ruff check
	$(PYTHON_TOOL) ruff format --check
