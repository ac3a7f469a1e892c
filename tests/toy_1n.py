"""Submissions of c/faulty_1n.cpp. It is compiled once, as its config folder names its fault."""

import functools
import shutil
import subprocess

from formula_sdk import ROOT

NAME = "libfrvt_1N_toy_000.so"


def compile_cxx(output, source, *flags):
    command = ["c++", "-std=c++17", "-Wall", "-Wextra", "-Werror", f"-I{ROOT / 'include'}"]
    output.parent.mkdir(parents=True, exist_ok=True)
    subprocess.run([*command, "-o", output, source, *flags], check=True)
    return output


@functools.cache
def _library(base, *flags):
    source = ROOT / "tests/c/faulty_1n.cpp"
    return compile_cxx(base / f"toy{''.join(flags)}" / NAME, source, "-shared", "-fPIC", *flags)


def submission(factory, fault="", *flags):
    """`factory` is pytest's `tmp_path_factory`."""
    folder = factory.mktemp("submission")
    for name in ("lib", "config"):
        (folder / name).mkdir()
    shutil.copy(_library(factory.getbasetemp(), *flags), folder / "lib")
    (folder / "config/fault").write_text(fault)
    return folder
