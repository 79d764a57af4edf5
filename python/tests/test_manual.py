"""The pages that need the package."""

import shutil
import subprocess
import sys

from manual import blocks, follow


def test_the_tutorial_goes_as_it_says(repository):
    follow(repository / "docs/tutorial.md")


def test_the_python_pages_code_runs(repository):
    shutil.copytree(repository / "examples", "examples")
    page = blocks(repository / "docs/python.md")
    for runner, wanted in (([sys.executable, "-c"], "python"), (["sh", "-ec"], "sh")):
        script = "".join(text for _, language, text in page if language == wanted)
        assert "examples/" in script
        subprocess.run([*runner, script], check=True)
