"""Which of the shared libraries near an SDK are its own, and which are a rival's."""

import os
import re
import struct
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

LIBRARY_FOLDERS = ("", "lib", "lib64")
_LIBRARY_NAME = re.compile(r"\.so(\.\d+)*$")


def is_library_name(name: str) -> bool:
    return bool(_LIBRARY_NAME.search(name))


def libraries_in(folder: Path) -> list[Path]:
    """The shared libraries in a folder and in its lib and lib64."""
    found = (path for place in LIBRARY_FOLDERS for path in (folder / place).glob("*.so*"))
    return sorted(path for path in found if is_library_name(path.name) and path.is_file())


def named_in(libraries: Iterable[Path], candidates: Iterable[Path]) -> set[Path]:
    """The candidates whose names these libraries hold, and so may open later; and so on."""
    names = {each: os.fsencode(each.name[: each.name.rindex(".so") + 3]) for each in candidates}
    pending, found = list(libraries), set()
    while pending and names:
        content = pending.pop().read_bytes()
        for each, name in list(names.items()):
            if b"\0" + name in content or b"/" + name in content:
                del names[each]
                pending.append(each)
                found.add(each.resolve())
    return found


def rivals(library: Path, nearby: Sequence[Path], entry_points: Iterable[str]) -> set[Path]:
    """The real paths of the other SDKs among `nearby`, and of the libraries that they link.

    Another SDK is a library that defines one of `entry_points`. What `library` links is its own.
    """
    others = {path.resolve() for path in nearby} - {library.resolve()}
    names = list(entry_points)
    sdks = [path for path in others if defines(path, names)]
    if not sdks:
        return set()
    own = _linked([library], nearby)
    return _linked([path for path in sdks if path not in own], nearby) - own


def _linked(libraries: Iterable[Path], nearby: Sequence[Path]) -> set[Path]:
    """These, and those of `nearby` that the loader would bring in with them."""
    pending, found = [path.resolve() for path in libraries], set()
    while pending:
        if (path := pending.pop()) not in found:
            found.add(path)
            needed = {os.path.basename(name) for name in dynamic_section(path)[0]}
            pending += (each.resolve() for each in nearby if each.name in needed)
    return found


def defines(path: Path, names: Sequence[str]) -> bool:
    """Whether a library exports any of these symbols."""
    content = path.read_bytes() if os.access(path, os.R_OK) else b""
    held = [name for name in names if f"{name}\0".encode() in content]
    return bool(held and dynamic_section(path, held)[1])


def dynamic_section(path: Path, symbols: Iterable[str] = ()) -> tuple[list[str], list[str]]:
    """The libraries that an ELF file links, and those of `symbols` that it defines."""
    from elftools.common.exceptions import ELFError
    from elftools.elf.elffile import ELFFile

    with open(path, "rb") as file:
        try:
            for segment in ELFFile(file).iter_segments("PT_DYNAMIC"):
                found = ((name, each) for name in symbols for each in _symbols(segment, name))
                defined = [name for name, each in found if each["st_shndx"] != "SHN_UNDEF"]
                return [tag.needed for tag in segment.iter_tags("DT_NEEDED")], defined
        except (ELFError, ValueError, OverflowError, struct.error):
            pass  # What is no library is for the loader to refuse.
    return [], []


def _symbols(segment: Any, name: str) -> list[Any]:
    """By the loader's hash table if there is one: reading all the symbols can take a minute."""
    from elftools.elf.hash import GNUHashTable

    if (offset := segment.get_table_offset("DT_GNU_HASH")[1]) is None:
        return segment.get_symbol_by_name(name) or []
    symbol = GNUHashTable(segment.elffile, offset, segment).get_symbol(name)
    return [] if symbol is None else [symbol]


def why_not_loaded(path: Path, cause: str) -> str:
    """The loader's complaint about a library, in plain words."""
    if found := re.match(r"(.+?): cannot open shared object file: No such file", cause):
        return f"{path.name} needs {found[1]}, which is neither beside it nor installed"
    if found := re.match(r"(.+?): cannot open shared object file: Permission", cause):
        return f"{path.name} needs {found[1]}, which a confined SDK cannot read; put it beside it"
    if found := re.search(r"undefined symbol: (\S+)", cause):
        return f"{path.name} needs the symbol {found[1]}, but names no library that has it"
    return f"{path} cannot be loaded: {cause}"
