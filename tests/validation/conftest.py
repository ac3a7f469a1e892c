import subprocess

import pytest

from formula_sdk import ROOT, compile_c

RENAMED = {
    "convert_raster_to_cropped_rectilinear": "real_crop",
    "convert_raster_to_cropped_and_masked_rectilinear": "real_mask",
    "convert_raster_to_unsegmented_polar": "real_polar",
    "convert_image_to_template": "real_template",
    "match_templates": "real_match",
    "get_pid": "real_pid",
}


@pytest.fixture(scope="session")
def faulty(tmp_path_factory):
    """Builds c/faulty.c with one fault."""
    build = tmp_path_factory.mktemp("gabor")
    names = " ".join(f"-D{old}={new}" for old, new in RENAMED.items())
    make = ["make", "-s", "-j2", "-C", ROOT / "sdk_stub", f"BUILD={build}", f"CPPFLAGS={names}"]
    subprocess.run([*make, build / "gabor/libIREX.so"], check=True)
    objects = sorted(build.glob("objects/**/*.o"))

    def built(fault, *defines, target="", number=0):
        values = [f'FAULT="{fault}"', f'TARGET="{target}"', f"NUMBER={number}", *defines]
        sources = [ROOT / "tests/c/faulty.c", *objects]
        output = tmp_path_factory.mktemp("faulty") / "libIREX.so"
        return compile_c(output, sources, "-shared", "-lm", *(f"-D{value}" for value in values))

    return built
