"""From what the user names to a shared library that this machine can load (7.3.1)."""

import hashlib
import os
import platform
import re
import shlex
import subprocess
import tempfile
from pathlib import Path

from irex.binding import native_file
from irex.errors import InputError, suggestion
from irex.files import write_bytes
from irex.sandbox.bundle import cache
from irex.sandbox.bundle.libraries import libraries_in

STUB_1N = "stub:gabor-1n"
STUBS = ("stub:gabor", "stub:ordinal", "stub:crop-only", STUB_1N)
_ARCHIVE = b"!<arch>\n"
_MACHINES = {3: "x86", 21: "ppc64le", 22: "s390x", 40: "ARM", 62: "x86_64", 183: "aarch64",
             243: "riscv64"}  # fmt: skip
_MACH_O = (b"\xcf\xfa\xed\xfe", b"\xce\xfa\xed\xfe", b"\xca\xfe\xba\xbe")
_SHARED_OBJECT = 3


def find_library(spec: str) -> Path:
    """The file that a stub's name, or the absolute path of a folder or file, stands for."""
    if spec.startswith("stub:"):
        if spec not in STUBS:
            hint = suggestion(spec, STUBS) or f"; expected {', '.join(STUBS)}"
            raise InputError(f'there is no "{spec}"{hint}')
        if spec == STUB_1N:
            raise InputError(f"{spec} is an IREX 10 library, and this needs one of IREX 08")
        return native_file(f"{spec.removeprefix('stub:')}/libIREX.so")
    path = Path(spec)
    if os.path.isdir(path):
        for name in ("libIREX.so", "libIREX.a", "libIREX.dll", "libIREX.lib", "libIREX.dylib"):
            if os.path.exists(path / name):
                return path / name
        raise InputError(f"{path} holds no libIREX.so or libIREX.a; name the library itself")
    if not os.path.isfile(path):
        raise InputError(f"{path} does not exist; expected a library, its folder, or a stub")
    return path


def loadable(path: Path) -> Path:
    """The library itself, or for a static one, a shared library linked from it."""
    try:
        with open(path, "rb") as file:
            head = file.read(64)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    if head.startswith(b"MZ") or (head.startswith(_ARCHIVE) and path.suffix.lower() == ".lib"):
        what = "DLL" if head.startswith(b"MZ") else "static library"
        raise InputError(f"{path} is a Windows {what}; ask for a Linux build (7.3.2)")
    if head.startswith(_MACH_O):
        raise InputError(f"{path} is a macOS library; ask for a Linux build (7.3.2)")
    if head.startswith(_ARCHIVE):
        return _link(path)
    if not head.startswith(b"\x7fELF") or len(head) < 52:
        raise InputError(f"{path} is not a library: expected an ELF .so or a static .a file")
    _check_machine(path, head)
    if int.from_bytes(head[16:18], "little") != _SHARED_OBJECT:
        raise InputError(f"{path} is a program or an object file; link it with -shared")
    return path


def _check_machine(path: Path, head: bytes) -> None:
    number = int.from_bytes(head[18:20], "little" if head[5] == 1 else "big")
    machine, here = _MACHINES.get(number, f"ELF machine {number}"), platform.machine()
    if head[4] == 1:
        raise InputError(f"{path} is a 32-bit library; ask for a 64-bit build for {here}")
    if here in _MACHINES.values() and machine != here:
        raise InputError(f"{path} is built for another architecture, {machine}; this is {here}")


def archives_with(archive: Path) -> list[Path]:
    """A static libIREX may lean on the archives beside it; any other name stands alone."""
    beside = sorted(archive.parent.glob("*.a")) if archive.name == "libIREX.a" else []
    return [archive, *(path for path in beside if path != archive)]


def _link(archive: Path) -> Path:
    content = archive.read_bytes()
    if (member := content.find(b"`\n\x7fELF")) >= 0 and len(content) > member + 64:
        _check_machine(archive, content[member + 2 : member + 66])
    archives = archives_with(archive)
    shared = [path for path in libraries_in(archive.parent) if path.stem != archive.stem]
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch, "libIREX.so")
        _run_linker(archives, shared, output)
        content = output.read_bytes()
    kept = cache.cache_folder() / f"linked-{hashlib.sha256(content).hexdigest()}" / output.name
    if not kept.exists() or kept.read_bytes() != content:
        write_bytes(kept, content)
    cache.mark_used(kept.parent)
    return kept


def _run_linker(archives: list[Path], shared: list[Path], output: Path) -> None:
    compiler = shlex.split(os.environ.get("CC") or "cc")
    command = [
        *compiler, "-shared", "-o", str(output), "-Wl,-z,defs", "-Wl,-Bsymbolic",
        "-Wl,--whole-archive", str(archives[0]), "-Wl,--no-whole-archive",
        "-Wl,--start-group", *map(str, archives[1:]), "-Wl,--end-group", "-Wl,--as-needed",
        *(word for path in shared for word in (f"-L{path.parent}", f"-l:{path.name}")),
        "-lm", "-ldl", "-pthread",
    ]  # fmt: skip
    complaint = ""
    for runtimes in ([], ["-lstdc++"], ["-lstdc++", "-lgomp"]):
        try:
            linker = subprocess.run(
                [*command, *runtimes],
                capture_output=True,
                text=True,
                errors="replace",
                env={**os.environ, "LC_ALL": "C"},
            )
        except OSError:
            raise InputError(f"linking {archives[0]} needs a C compiler, {compiler[0]}") from None
        if linker.returncode == 0:
            return
        if not complaint or "cannot find -l" not in linker.stderr:
            complaint = linker.stderr
    raise InputError(f"{archives[0]} cannot be linked: {_why_not_linked(complaint)}")


def _why_not_linked(complaint: str) -> str:
    if "-fPIC" in complaint:
        return "its code is not position-independent; ask for a build with -fPIC"
    if missing := sorted(set(re.findall(r"undefined reference to [`'](.+)'", complaint))):
        return f"it needs {', '.join(missing[:5])}, which no library beside it provides"
    return complaint.strip().splitlines()[0] if complaint.strip() else "the linker gave no reason"
