"""The header, the exports and the two build files."""

import ctypes
import re

import pytest

from sdk_stub.stub_build import REPO, SDKS, SOURCES, build, run
from sdk_stub.stub_calls import library

CLASS_X = {"get_pid", "convert_raster_to_cropped_rectilinear"}
CLASSES_Y_Z = CLASS_X | {
    "convert_raster_to_cropped_and_masked_rectilinear",
    "convert_raster_to_unsegmented_polar",
    "match_templates",
}
EXPORTS = {
    "crop-only": CLASS_X,
    "gabor": CLASSES_Y_Z | {"convert_image_to_template"},
    "ordinal": CLASSES_Y_Z
    | {"convert_image_to_enrollment_template", "convert_image_to_verification_template"},
}


@pytest.mark.parametrize(("compiler", "language"), [("cc", "c"), ("c++", "c++")])
def test_header_compiles_and_gives_c_linkage(compiler, language, tmp_path):
    source, output = tmp_path / "sdk.txt", tmp_path / "sdk.o"
    source.write_text(
        '#include "irex.h"\n#include "irex.h"\n'
        "INT32 get_pid(UINT32 *id, char *email) { *id = 1; *email = 0; return IREX_SUCCESS; }\n"
    )
    strict = ["-Wall", "-Wextra", "-pedantic", "-Werror"]
    run(compiler, "-x", language, *strict, "-I", REPO / "include", "-c", source, "-o", output)
    assert "get_pid" in run("nm", output).split()


@pytest.mark.parametrize("sdk", SDKS)
def test_exports_only_the_functions_of_its_classes(sdk):
    listing = run("nm", "-D", "--defined-only", build() / sdk / "libIREX.so")
    names = {line.split()[-1] for line in listing.splitlines()}
    assert {name for name in names if not name.startswith("_")} == EXPORTS[sdk]


def test_each_sdk_has_its_own_identifier_and_an_unreachable_address():
    identifiers = set()
    for sdk in SDKS:
        identifier, address = ctypes.c_uint32(), ctypes.create_string_buffer(b"x" * 64, 64)
        assert library(sdk).get_pid(ctypes.byref(identifier), address) == 0
        assert address.value.endswith(b".invalid")
        identifiers.add(identifier.value)
    assert len(identifiers) == len(SDKS)


def test_cmake_names_every_source_file():
    named = set(re.findall(r"(\w+\.c)\b", (SOURCES / "CMakeLists.txt").read_text()))
    assert named == {path.name for path in [*SOURCES.glob("*.c"), *SOURCES.glob("*/*.c")]}
