"""Fails if Rust source files, or folders of them, import each other in a circle.

An import counts against the file that defines the name, not against a file that re-exports it.
Tests are left out, since a test may use anything.
"""

import graphlib
import itertools
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

Names = tuple[str, ...]

USE = re.compile(r"^\s*(pub\S* )?use ([^;]+);", re.MULTILINE)


def expand(tree: str) -> Iterator[Names]:
    """The paths of a `use` tree: `a::{b, c}` is `a::b` and `a::c`."""
    while group := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
        items = (group[1] + item.strip() for item in group[2].split(",") if item.strip())
        tree = tree.replace(group[0], ",".join(items))
    for path in tree.split(","):
        yield tuple(path.split(" as ")[0].strip().removesuffix("::self").split("::"))


class Crate:
    def __init__(self, folder: Path) -> None:
        self.sources: dict[Names, str] = {}
        for file in folder.rglob("*.rs"):
            if not file.stem.endswith("tests") and file != folder / "main.rs":
                parts = file.relative_to(folder).with_suffix("").parts
                text = re.split(r"#\[cfg\(test\)\]\s*mod \w+ \{", file.read_text())[0]
                module = parts[:-1] if file.stem in ("lib", "mod") else parts
                self.sources[module] = re.sub(r"//.*", "", text)

    def home(self, module: Names, path: Names) -> Names | None:
        """The module that defines what `path` names in `module`, if it is in this crate."""
        if path[0] not in ("crate", "super", "self") and (*module, path[0]) not in self.sources:
            return None
        for name in path:
            inner = {"crate": (), "super": module[:-1], "self": module}.get(name, (*module, name))
            if inner not in self.sources:
                uses = (p for _, tree in USE.findall(self.sources[module]) for p in expand(tree))
                origin = next((p for p in uses if p[-1] == name), None)
                if origin:
                    return self.home(module, origin)
                # An exported macro is named at the crate's root without being defined there.
                return module if module or f" {name}" in self.sources[module] else None
            module = inner
        return module

    def imports(self, module: Names) -> set[Names]:
        body = USE.sub("", self.sources[module])
        paths = [tuple(path.split("::")) for path in re.findall(r"\w+(?:::\w+)+", body)]
        for public, tree in USE.findall(self.sources[module]):
            paths += [p for p in expand(tree) if not public or p[-1] in re.findall(r"\w+", body)]
        return {home for path in paths if (home := self.home(module, path)) is not None} - {module}

    def circles(self) -> Iterator[str]:
        """Between two files, the edge joins the outermost modules that tell them apart."""
        graph = defaultdict(set)
        for module in self.sources:
            for used in self.imports(module):
                depth = next(n for n in itertools.count() if module[:n] != used[:n])
                level = module[: depth - 1]
                graph[level, module[:depth]].add((level, used[:depth]))
        while True:
            try:
                return graphlib.TopologicalSorter(graph).prepare()
            except graphlib.CycleError as error:
                circle = error.args[1][::-1]
                graph[circle[0]].remove(circle[1])
                yield " imports ".join("::".join(("crate", *module)) for _, module in circle)


def main() -> None:
    root = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent.parent
    folders = [root / "src", *root.glob("*/src")]
    found = [f"{folder}: {circle}" for folder in folders for circle in Crate(folder).circles()]
    sys.exit("\n".join(found) or None)


if __name__ == "__main__":
    main()
