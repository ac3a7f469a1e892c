"""The reference SDKs on bad input, under AddressSanitizer and UndefinedBehaviorSanitizer."""

from functools import cache
from pathlib import Path

import pytest

from sdk_stub.stub_build import MATCHERS, REPO, SDKS, SOURCES, build, run
from sdk_stub.stub_eye import Eye

HERE = Path(__file__).parent
SANITIZE = "-O1 -g -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"


@cache
def program(name: str, *more: str | Path) -> Path:
    output = build(SANITIZE) / f"{name}-{abs(hash(more))}"
    flags = ["-std=c11", "-Wall", "-Wextra", "-Werror", *SANITIZE.split()]
    run("cc", *flags, "-I", REPO / "include", "-I", SOURCES, HERE / name, *more, "-o", output)
    return output


@pytest.mark.parametrize(
    ("sdk", "trial"),
    [(sdk, trial) for sdk in SDKS for trial in ("nonsense", "windows", "allocations")]
    + [(sdk, trial) for sdk in MATCHERS for trial in ("records", "templates")],
)
def test_sdk_keeps_to_its_buffers_and_codes_in_silence(sdk, trial, tmp_path):
    eye = tmp_path / "eye.raw"
    eye.write_bytes(Eye(x=120, y=100, iris=60, pupil=22, shape=(200, 240)).draw().tobytes())
    library = build(SANITIZE) / sdk / "libIREX.so"
    assert run(program("harness.c", "-ldl"), library, eye, trial) == "passed\n"


def test_every_popcount_path_agrees_with_a_count_bit_by_bit():
    cpu = Path("/proc/cpuinfo").read_text().split()
    paths = 1 + sum(feature in cpu for feature in ("avx2", "avx512_vpopcntdq", "asimd"))
    assert run(program("popcount.c", SOURCES / "match" / "hamming.c")) == f"{paths} agree\n"


def test_portable_definition_leaves_only_the_scalar_path():
    portable = program("popcount.c", SOURCES / "match" / "hamming.c", "-DIREX_PORTABLE")
    assert run(portable) == "1 agree\n"
