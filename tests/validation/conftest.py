import functools
import subprocess

import pytest

from formula_sdk import ROOT, compile_c
from irex.validation.irex08.checks import endurance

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

    @functools.cache
    def compiled(*flags):
        sources = [ROOT / "tests/c/faulty.c", *objects]
        return compile_c(build / "faulty.so", sources, "-shared", "-lm", *flags).read_bytes()

    def built(fault, *defines, target="", number=0, link=()):
        content = compiled(*(f"-D{name}" for name in defines), *link)
        for name, value in {"fault": fault, "target": target, "number": number}.items():
            mark, text = f"<{name}>".encode(), str(value).encode() + bytes(len(name) + 2)
            assert content.count(mark.ljust(len(text), b"\0")) == 1
            content = content.replace(mark.ljust(len(text), b"\0"), text)
        output = tmp_path_factory.mktemp("faulty") / "libIREX.so"
        output.write_bytes(content)
        return output

    return built


@pytest.fixture(autouse=True)
def brief_search_for_leaks(monkeypatch):
    """In full it is half of a validation's time. The command, in its own process, keeps it so."""
    monkeypatch.setattr(endurance, "_WINDOW_NS", 25_000_000)
