CARGO ?= cargo
PYTHON_TOOL = tests/with-python
TARGET = $(or $(CARGO_TARGET_DIR),target)
LUTWAVE = $(TARGET)/release/lutwave

# The recipe reads these from the environment, so a file may have any name.
all: export SPEC = examples/uf_ofdm.toml
all: export PAYLOAD = LICENSE
all: export BOARD = ulx3s-25f

.PHONY: all help command check test test-python lint test-boards test-install test-pip bitstreams bench random-specs

# From a spec and a payload to a checked core, a recording, plots and a bitstream, in build/.
all: command
	@[ "$$BOARD" != icebreaker ] || .ci/install iverilog
	@$(LUTWAVE) generate "$$SPEC" -o build
	@$(LUTWAVE) sim "$$SPEC" --payload "$$PAYLOAD" --plots build -o "build/$$(basename "$$SPEC" .toml)"
	@$(LUTWAVE) build "$$SPEC" --board "$$BOARD" -o build

# Lists the targets, each with the comment above it.
help:
	@awk '/^# / { text = text "\n    " substr($$0, 3); next } \
		/^[a-z-]+:/ && !/=/ { sub(/:.*/, ""); print $$0 text } { text = "" }' Makefile

# Builds the command, and installs its Yosys and nextpnr.
command:
	@.ci/install venv
	$(CARGO) build --locked --release
	@$(LUTWAVE) setup

# The quick tier: formatting, imports and the unit tests.
check:
	$(CARGO) fmt --all --check
	python3 tests/check_imports.py
	$(CARGO) test --locked --workspace --lib

# Installs what the tests need, and runs them.
test:
	.ci/install venv iverilog verilator berkeley-abc
	$(PYTHON_TOOL) true
	$(CARGO) test --locked --workspace
	$(MAKE) test-python

# Tests the Python package, its examples and the tutorial.
test-python:
	.ci/install venv iverilog
	@# With --tests the dependencies have the features of `cargo test`, so nothing is built twice.
	$(CARGO) build --locked --workspace --lib --tests
	tests/with-package $(TARGET)/debug pytest -q -p no:cacheprovider python/tests

# Checks formatting, imports, lints and types.
lint:
	.ci/install venv
	$(CARGO) fmt --all --check
	python3 tests/check_imports.py
	$(CARGO) clippy --locked --workspace --all-targets -- -D warnings
	$(PYTHON_TOOL) ruff check
	$(PYTHON_TOOL) ruff format --check
	$(PYTHON_TOOL) mypy

# Builds the headline core for the boards that bitstreams/ lacks and at 122.88 Msps, and the
# largest examples. Most of an hour.
test-boards: command
	.ci/install iverilog
	set -e; for board in icebreaker orangecrab-25f ulx3s-85f; do \
		$(LUTWAVE) build examples/uf_ofdm.toml --board $$board -o build/boards/$$board; \
	done
	set -e; for name in wifi lte_1m4 lte_20 nr_carrier uf_carrier carrier fast_dac; do \
		$(LUTWAVE) build examples/$$name.toml --board ulx3s-25f -o build/boards/$$name; \
	done
	sed 's/^sample_rate_hz = [^ ]*/sample_rate_hz = 122.88e6/' examples/uf_ofdm.toml >build/boards/fast.toml
	$(LUTWAVE) build build/boards/fast.toml --board ulx3s-25f -o build/boards/ulx3s-25f

# Installs the last commit in every way that Cargo offers, and uses each copy. Minutes.
test-install:
	.ci/install venv
	tests/install

# Installs the last commit's Python package from a path, a wheel and a git URL, and follows the
# tutorial with each copy. Minutes.
test-pip:
	.ci/install venv iverilog
	python/tests/install

# Takes 300 random specs of each sort (tables, transforms, formats and lanes) through Icarus, of which
# `make test` takes the first few. Minutes.
random-specs:
	.ci/install iverilog
	RANDOM_SPECS=300 $(CARGO) test --locked --test cores random::

# Measures, and rewrites the figures of the README and docs/performance.md. A core whose Verilog is
# unchanged is not routed again; all of them take about an hour on two cores. SECTIONS="wide software"
# picks sections or rows, and SEEDS=3 routes on three seeds.
bench:
	.ci/install venv
	$(CARGO) build --locked --release --workspace --lib --bench performance
	$(CARGO) bench --locked --workspace --bench performance -- $(SECTIONS)

# Rebuilds bitstreams/ and its manifest.
bitstreams: command
	.ci/install iverilog
	python3 bitstreams/rebuild.py $(LUTWAVE)

SCENARIOS ?= $(basename $(notdir $(wildcard examples/link/*.toml)))
.PHONY: link-plots

# Runs every link scenario in full, which takes minutes, and redraws its plot in the docs.
link-plots:
	set -e; for name in $(SCENARIOS); do \
		$(CARGO) run --locked --release -- link examples/link/$$name.toml \
			-o build/link/$$name.json --plot docs/plots/$$name.svg; \
	done
	$(PYTHON_TOOL) python tests/check_link_plots.py build/link

.PHONY: test-families

# Counts what Yosys maps a core to for Xilinx and Gowin, and simulates Xilinx netlists. A minute.
test-families:
	.ci/install venv iverilog
	$(CARGO) test --locked --workspace --test families
