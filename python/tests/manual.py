"""Follows a page of the manual in the working folder, as a reader would. Usage: manual.py PAGE."""

import re
import subprocess
import sys
from pathlib import Path


def blocks(page):
    """Each code block's lead-in line, language and text."""
    return re.findall(r"([^\n]*)\n\n```(\w+)\n(.*?)```", page.read_text(), re.DOTALL)


def follow(page):
    """Saves each file, runs each `sh` block, and finds each `console` block in what was printed."""
    printed, found = "", 0
    for lead_in, language, text in blocks(page):
        if saved := re.search(r"as `(\S+)`:$", lead_in):
            Path(saved[1]).write_text(text)
        elif language == "sh":
            ended = subprocess.run(["sh", "-ec", text], check=False, capture_output=True, text=True)
            printed = ended.stdout + ended.stderr
            assert (ended.returncode != 0) == ("fails" in lead_in), printed
        elif language == "console":
            assert all(line in printed for line in text.splitlines()), printed
            found += 1
    assert found, f"{page} shows no output to check"


if __name__ == "__main__":
    follow(Path(sys.argv[1]))
