"""What vendors really send."""

import platform
import subprocess

import pytest

import formula_sdk
from formula_sdk import ROOT, compile_c
from irex import InputError
from irex.sandbox import confinement
from irex.sdk import Limits, load_sdk
from irex.sdk.irex08 import calls
from irex.sdk.irex08.session import Session

FORMULA = ROOT / "tests/c/formula.c"
NEEDS_SALT = '#include "irex.h"\nint salt(void);\n#define SALT salt()\n#include "%s"\n' % FORMULA  # noqa: UP031


def source(folder, name, text):
    folder.mkdir(exist_ok=True)
    (folder / name).write_text(text)
    return folder / name


def archive(path, *sources, flags=()):
    objects = [compile_c(path.with_name(f"{s.stem}.o"), [s], "-c", *flags) for s in sources]
    subprocess.run(["ar", "rcs", path, *objects], check=True)
    return path


def score(sdk):
    with Session(sdk) as session:
        return session.run([calls.match_call(b"\0\1\0", b"\0\1\0")])[0].score * 64


def salt_library(folder, value):
    salt = source(folder, "salt.c", f"int salt(void) {{ return {value}; }}")
    return compile_c(folder / "libsalt.so", [salt], "-shared")


def with_dependency(folder):
    salt_library(folder, 7)
    main = source(folder, "main.c", NEEDS_SALT)
    return compile_c(folder / "libIREX.so", [main], "-shared", f"-L{folder}", "-lsalt")


@pytest.mark.parametrize(
    ("stub", "classes", "option"),
    [("gabor", "YZ", 1), ("ordinal", "YZ", 2), ("crop-only", "X", None)],
)
def test_capabilities_come_from_the_exports(stub, classes, option):
    sdk = load_sdk(f"stub:{stub}")
    assert (sdk.classes, sdk.template_option, sdk.confinement.gaps) == (classes, option, ())


def test_a_dependency_beside_the_library_loads_and_counts_in_its_digest(tmp_path):
    folder = tmp_path / "odd: name"
    with_dependency(folder)
    first = load_sdk(folder)
    assert score(first) == 7
    salt_library(folder, 9)
    second = load_sdk(folder)
    assert score(second) == 9 and first.digest != second.digest
    assert score(first) == 7


def test_a_library_that_is_opened_later_counts_in_the_digest(tmp_path):
    opens = 'int late(void) { return ((int (*)(void))dlsym(dlopen("libsalt.so", 2), "salt"))(); }'
    text = f'#include <dlfcn.h>\n{opens}\n#define SALT late()\n#include "{FORMULA}"'
    library = compile_c(tmp_path / "libacme.so", [source(tmp_path, "a.c", text)], "-shared", "-ldl")
    digests = set()
    for value in (7, 9):
        salt_library(tmp_path, value)
        digests.add((sdk := load_sdk(library)).digest)
        assert score(sdk) == value
    formula_sdk.build(tmp_path)
    assert len(digests) == 2 and load_sdk(library).digest in digests


def test_a_missing_dependency_is_named(tmp_path):
    with_dependency(tmp_path)
    (tmp_path / "libsalt.so").unlink()
    message = "acme: libIREX.so needs libsalt.so, which is neither beside it nor installed"
    with pytest.raises(InputError, match=message):
        load_sdk(tmp_path, name="acme")


@pytest.mark.parametrize("dependency", ["static", "shared"])
def test_a_static_library_is_linked_with_those_beside_it(tmp_path, dependency):
    archive(tmp_path / "libIREX.a", source(tmp_path, "main.c", NEEDS_SALT))
    with pytest.raises(InputError, match="cannot be linked: it needs salt"):
        load_sdk(tmp_path)
    if dependency == "shared":
        salt_library(tmp_path, 5)
    else:
        archive(tmp_path / "libsalt.a", source(tmp_path, "s.c", "int salt(void) { return 5; }"))
    assert score(load_sdk(tmp_path)) == 5
    assert load_sdk(tmp_path).digest == load_sdk(tmp_path / "libIREX.a").digest


def test_a_static_library_in_c_plus_plus_gets_its_runtime(tmp_path):
    text = (
        '#include <string>\nextern "C" int salt() { return std::stoi(std::string(40, 48) + "3"); }'
    )
    archive(
        tmp_path / "libIREX.a",
        source(tmp_path, "main.c", NEEDS_SALT),
        source(tmp_path, "s.cpp", text),
    )
    assert score(load_sdk(tmp_path)) == 3


def test_an_archive_of_fixed_position_code_is_explained(tmp_path):
    with pytest.raises(InputError, match="-fPIC"):
        load_sdk(archive(tmp_path / "libIREX.a", FORMULA, flags=["-fno-pic"]))


def test_mangled_names_are_explained(tmp_path):
    text = "int match_templates(const char *, int, const char *, int, double *) { return 0; }"
    library = compile_c(tmp_path / "libIREX.so", [source(tmp_path, "sdk.cpp", text)], "-shared")
    with pytest.raises(InputError, match=r'match_templates under C\+\+-mangled names.*extern "C"'):
        load_sdk(library)


@pytest.mark.parametrize(
    ("offset", "patch", "words"),
    [
        (4, b"\1", "32-bit"),
        (18, b"\xf3\0" if platform.machine() != "riscv64" else b"\x3e\0", "another architecture"),
        (0, b"MZ\x90\0", "Windows DLL"),
        (0, b"#!/b", "not a library"),
        (16, b"\1", "link it with -shared"),
    ],
)
def test_a_file_that_cannot_be_loaded_gets_a_plain_message(tmp_path, irex, offset, patch, words):
    library = formula_sdk.build(tmp_path)
    content = bytearray(library.read_bytes())
    content[offset : offset + len(patch)] = patch
    library.write_bytes(content)
    assert words in irex("validate", library, status=2).stderr


def test_a_crash_while_loading_is_a_plain_message(tmp_path):
    text = "#include <stdlib.h>\n__attribute__((constructor)) void start(void) { abort(); }"
    library = compile_c(tmp_path / "libIREX.so", [source(tmp_path, "sdk.c", text)], "-shared")
    with pytest.raises(InputError, match=r"failed while loading: crash \(SIGABRT"):
        load_sdk(library)


def test_a_misspelt_stub_gets_a_suggestion():
    with pytest.raises(InputError, match='did you mean "stub:gabor"'):
        load_sdk("stub:gabbor")


@pytest.mark.parametrize(("confine", "readable"), [(True, False), (False, True)])
def test_the_kernel_alone_keeps_files_private_when_attempts_cannot_be_named(
    tmp_path, monkeypatch, confine, readable
):
    monkeypatch.setattr(confinement, "kernel_can_carry_on", lambda: False)
    text = f'#include <fcntl.h>\nint salt(void) {{ return open("{tmp_path}/main.c", 0) >= 0; }}'
    sources = [source(tmp_path, "main.c", NEEDS_SALT), source(tmp_path, "salt.c", text)]
    limits = Limits(confine=confine)
    sdk = load_sdk(compile_c(tmp_path / "libIREX.so", sources, "-shared"), limits=limits)
    with Session(sdk, limits) as session:
        assert session.run([calls.match_call(b"\0\1\0", b"\0\1\0")])[0].score * 64 == readable
    assert not sdk.confinement.names_attempts


def test_a_kernel_without_the_means_is_named_in_plain_words():
    files, calls_ = confinement.achieved(-38, -22).gaps
    assert "no Landlock" in files and "read your files" in files and "open sockets" in calls_
