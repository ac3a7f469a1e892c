"""Which folders are IREX 10 submissions, which of them are refused, and the headers."""

import pickle
import shutil
import subprocess

import pytest
from elftools.elf.elffile import ELFFile

from formula_sdk import ROOT, compile_c
from irex.errors import InputError, IrexError
from irex.sdk import load_sdk
from irex.sdk.interface import Entry
from irex.sdk.irex10 import submission as finding
from irex.sdk.opening import open_sdk
from toy_1n import NAME, compile_cxx, submission

pytestmark = pytest.mark.xdist_group("irex10")  # So that the toy library is compiled once.

FACTORY = "_ZN7FRVT_1N9Interface17getImplementationEv"
API, STRUCTS = "_ZN7FRVT_1N17API_{}_VERSIONE", "_ZN4FRVT26FRVT_STRUCTS_{}_VERSIONE"


def opened(path, **settings):
    return open_sdk(Entry("acme", str(path), **settings))


def test_the_headers_have_the_sizes_offsets_and_order_of_nists(tmp_path):
    source = ROOT / "tests/c/layout_1n.cpp"
    program = compile_cxx(tmp_path / "layout", source, "-Wno-invalid-offsetof")
    # The destructor takes the first two places of the table.
    assert list(map(int, subprocess.check_output([program]).split())) == list(range(2, 10))


def test_the_stub_exports_nists_symbols_and_no_others():
    with open(finding.find_library("stub:gabor-1n"), "rb") as file:
        symbols = ELFFile(file).get_section_by_name(".dynsym").iter_symbols()
        defined = {each.name for each in symbols if each["st_shndx"] != "SHN_UNDEF"}
    versions = {name.format(part) for name in (API, STRUCTS) for part in ("MAJOR", "MINOR")}
    assert defined == {FACTORY, *versions}


def test_a_submission_searches_and_gives_no_scores_of_pairs(tmp_path_factory):
    sdk = opened(submission(tmp_path_factory))
    abilities = sdk.abilities
    assert abilities.comparison is None and not abilities.records and abilities.two_eyes
    operations = [*abilities.templates.values(), abilities.gallery, abilities.search]
    assert [each.limit_ms for each in operations] == [1500, 1500, 4e7, 25_000]
    assert len({each.name for each in operations}) == 4
    assert sdk.description.details == {"api_version": "3.0"}
    assert pickle.loads(pickle.dumps(sdk)).on_this_machine().digest == sdk.digest


def test_the_hash_is_of_lib_and_config_wherever_they_lie(tmp_path_factory, tmp_path):
    folder = submission(tmp_path_factory)
    digest = opened(folder).digest
    moved = shutil.copytree(folder, tmp_path / "é: a b")
    (moved / "doc").mkdir()
    (moved / "doc/version.txt").write_text("1")
    assert opened(moved).digest == opened(moved / "lib" / NAME).digest == digest
    (moved / "config/model").write_text("1")
    assert opened(moved).digest != digest


def test_a_submission_may_not_hold_the_corpus(tmp_path_factory):
    folder = submission(tmp_path_factory)
    with pytest.raises(InputError, match="could read the corpus"):
        opened(folder, private={folder / "config/fault": "the corpus"})


@pytest.mark.parametrize(
    ("fault", "flags", "words"),
    [
        ("face only", [], "is for faces only"),
        ("no licence", [], r"in initializeTemplateCreation: returned 2 \(ConfigError: no licence"),
        ("", ["-D_GLIBCXX_USE_CXX11_ABI=0"], "old string ABI"),
    ],
)
def test_a_library_that_cannot_be_used_is_refused(tmp_path_factory, fault, flags, words):
    with pytest.raises(InputError, match=f"^acme: .*{NAME} .*{words}"):
        opened(submission(tmp_path_factory, fault, *flags))


def versions(name, major):
    return f"short {name.format('MAJOR')} = {major}, {name.format('MINOR')} = 1;"


TRAP = f"void {FACTORY}(void) {{ __builtin_trap(); }}"
RETIRED = "void _ZN4Irex9Interface17getImplementationEv(void) {}"


@pytest.mark.parametrize(
    ("name", "source", "words"),
    [
        (NAME, TRAP + versions(API, 2) + versions(STRUCTS, 3), r"version 2\.1 of frvt1N\.h"),
        (NAME, TRAP + versions(API, 3) + versions(STRUCTS, 4), r"version 4\.1 of frvt_structs\.h"),
        ("renamed.so", TRAP, "exports no version"),
        (NAME, TRAP + versions(API, 3) + versions(STRUCTS, 3), "failed in .*: crash"),
        ("libIREX10.so", RETIRED, "Irex::Interface.*retired"),
        ("libfrvt_11_acme_000.so", "int other;", "1:1 evaluation of faces"),
        (NAME, "int other;", "does not export FRVT_1N::Interface::getImplementation"),
    ],
    ids=range(7),
)
def test_another_interface_is_refused_by_name(tmp_path, name, source, words):
    (tmp_path / "lib").mkdir()
    (tmp_path / "other.c").write_text(source)
    compile_c(tmp_path / "lib" / name, [tmp_path / "other.c"], "-shared")
    with pytest.raises(InputError, match=words):
        opened(tmp_path)


def test_two_libraries_in_one_folder_are_not_chosen_between(tmp_path_factory):
    folder = submission(tmp_path_factory)
    shutil.copy(folder / "lib" / NAME, folder / "lib/libfrvt_1N_toy_001.so")
    with pytest.raises(InputError, match=r"000\.so and .*001\.so; name the library itself"):
        opened(folder)


def test_what_needs_a_2008_library_says_so_of_the_stub():
    with pytest.raises(InputError, match="is an IREX 10 library"):
        load_sdk("stub:gabor-1n")


def test_an_installation_without_the_host_names_the_compiler(monkeypatch):
    def missing(name):
        raise IrexError(name)

    monkeypatch.setattr(finding, "native_file", missing)
    with pytest.raises(InputError, match=r"no C\+\+ compiler when irex was installed"):
        opened("stub:gabor-1n")
