import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest
from cocotb_tools.runner import get_runner


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Every test runs in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def repository():
    return Path(__file__).parents[2]


@pytest.fixture
def command():
    """Runs the `lutwave` that came with the package."""

    def run(line, status=0):
        ended = subprocess.run(
            ["lutwave", *line.split()], check=False, capture_output=True, text=True
        )
        assert ended.returncode == status, ended.stderr
        return ended

    return run


@pytest.fixture
def simulate():
    """Runs the tests of benches.py whose names match, and returns how many ran and failed."""

    def run(sources, top, tests, **environment):
        runner = get_runner("icarus")
        runner.build(sources=sources, hdl_toplevel=top, timescale=("1ns", "1ps"), always=True)
        results = Path("results.xml").resolve()
        # Otherwise cocotb compiles every imported module again, to rewrite its assertions.
        environment["COCOTB_REWRITE_ASSERTION_FILES"] = "benches.py"
        try:
            runner.test(
                "benches", top, test_filter=tests, extra_env=environment, results_xml=str(results)
            )
        except SystemExit:
            pass  # Under pytest, the runner exits after a failed test.
        cases = ElementTree.parse(results).findall(".//testcase")
        ran = [case for case in cases if case.find("skipped") is None]
        return len(ran), sum(case.find("failure") is not None for case in ran)

    return run
