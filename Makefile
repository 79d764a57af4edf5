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

# Runs every link scenario in full, which takes minutes, and redraws its plot in the docs.
SCENARIOS ?= $(basename $(notdir $(wildcard examples/link/*.toml)))
.PHONY: link-plots
link-plots:
	set -e; for name in $(SCENARIOS); do \
		$(CARGO) run --locked --release -- link examples/link/$$name.toml \
			-o build/link/$$name.json --plot docs/plots/$$name.svg; \
	done
	$(PYTHON_TOOL) python tests/check_editing_gains.py build/link
