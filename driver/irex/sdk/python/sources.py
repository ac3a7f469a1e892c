"""Which files a matcher's code consists of, found by following its imports without running it."""

import ast
import os
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

_CODE = re.compile(r"\.(py|so(\.\d+)*)$")


def is_code(path: Path) -> bool:
    return bool(_CODE.search(path.name)) and path.is_file()


def with_package(file: Path) -> list[Path]:
    """A package counts whole, as it may list its modules and import what it finds."""
    if not file.name.startswith("__init__."):
        return [file]
    found = []
    for folder, below, names in os.walk(file.parent):
        below[:] = sorted(
            name
            for name in below
            if name.isidentifier() and not os.path.exists(f"{folder}/{name}/pyvenv.cfg")
        )
        found += [Path(folder, name) for name in sorted(names) if _CODE.search(name)]
    return found


def files_of(module: str, folders: Sequence[Path]) -> list[Path]:
    """The module or top package that `import module` would load from these folders, if any."""
    name, _, rest = module.partition(".")
    stems = [folder / name for folder in folders if name]
    for stem in stems:
        for file in (stem / "__init__.py", stem.with_name(f"{name}.py")):
            if os.path.isfile(file):
                return [file]
    # A folder without __init__.py may be anything, so only what is named in it counts.
    return files_of(rest, [stem for stem in stems if os.path.isdir(stem)]) if rest else []


def imported_by(source: str | bytes, file: Path, folders: Sequence[Path]) -> Iterator[Path]:
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source)
    except (SyntaxError, ValueError, RecursionError):  # The host, whose Python may be newer, tells.
        return
    for node in ast.walk(ast.Module([each for each in tree.body if not _is_main(each)], [])):
        if isinstance(node, ast.Import):
            for alias in node.names:
                yield from files_of(alias.name, folders)
        elif isinstance(node, ast.ImportFrom):
            start = file.parents[node.level - 1 : node.level] if node.level else folders
            for alias in node.names:
                yield from files_of(f"{node.module or ''}.{alias.name}".lstrip("."), start)


def _is_main(node: ast.stmt) -> bool:
    test = ast.unparse(node.test) if isinstance(node, ast.If) and not node.orelse else ""
    return test == "__name__ == '__main__'"


def closure(files: Iterable[Path], folders: Sequence[Path], within: Sequence[Path]) -> set[Path]:
    """These files and all that they import from `folders`, as far as that lies `within` those."""
    found: set[Path] = set()
    pending, seen = list(files), set()
    while pending:
        if (given := pending.pop()) in seen:
            continue
        seen.add(given)
        file = Path(os.path.realpath(given))
        if file not in found and is_code(file) and any(map(file.is_relative_to, within)):
            found.add(file)
            pending += with_package(file)
            if file.suffix == ".py" and os.access(file, os.R_OK):
                pending += imported_by(file.read_bytes(), file, folders)
    return found
