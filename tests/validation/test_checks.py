"""Each deliberate fault trips its own check and no other."""

import json
import shlex
import socket
import subprocess
import sys

import pytest

from formula_sdk import compile_c
from irex import IrexWarning
from irex.sdk import Limits
from irex.sdk.irex08 import calls
from irex.validation import validate_sdk
from irex.validation.irex08 import bench

CLASS_X = [
    ("eye", "record-structure", "fail", "the eye is 1, but the call gave 2"),
    ("length", "record-structure", "fail", "Table 6"),
    ("depth", "record-structure", "fail", "the depth is 16"),
    ("no-failure-record", "record-structure", "fail", "without a failure record"),
    ("always-upright", "record-structure", "warn", "orientation is 1, but the call gave 2"),
    ("swaps-orientations", "record-structure", "fail", "orientation is 2, but the call gave 1"),
    ("flipped-crashes", "no-crash", "fail", "flipped from top to bottom: crash"),
    ("prints-at-exit", "quiet", "fail", "while the SDK unloads: it wrote 'goodbye'"),
    ("hangs-at-exit", "no-crash", "fail", "while the SDK unloads: timeout"),
    ("crashes-at-exit", "no-crash", "fail", "while the SDK unloads: crash (SIGABRT)"),
    ("corner", "crop-geometry", "fail", "the corner is given as"),
    ("off-centre", "crop-geometry", "fail", "from the iris centre"),
    ("padding", "crop-geometry", "fail", "outside the frame are not 0"),
    ("turned", "crop-geometry", "fail", "turned by about 6°"),
    ("ellipse", "boundaries", "fail", "iris ellipse"),
    ("open-chain", "boundaries", "fail", "not closed"),
    ("chain-length", "boundaries", "fail", "steps take"),
    ("watermark", "pixel-fidelity", "warn", "1 pixels differ"),
    ("brighter", "pixel-fidelity", "warn", "pixels differ"),
    ("ignores-allocation", "buffer-bounds", "fail", "wrote past"),
    ("reads-past", "buffer-bounds", "fail", "past the end"),
    ("long-address", "buffer-bounds", "fail", "81 bytes"),
    ("changes-input", "input-unchanged", "fail", "const input"),
    ("counts-calls", "stateless", "fail", "differs from byte 59"),
    ("unwritten", "stateless", "fail", "byte 56 when the buffer was filled otherwise"),
    ("stdout", "quiet", "fail", "'working' to standard output"),
    ("stderr", "quiet", "warn", "'working' to standard error"),
    ("stdin", "quiet", "fail", "standard input"),
    ("crash", "no-crash", "fail", "1 × 1 image: crash (SIGABRT)"),
    ("exit", "no-crash", "fail", "exit (status 0)"),
    ("hang", "no-crash", "fail", "37 × 23 image: timeout"),
]
CLASSES_Y_AND_Z = [
    ("refuses-kind", "exports", "fail", "refusing kind 48"),
    ("declines-kind", "exports", "fail", "no eye succeeded as kind 7"),
    ("no-templates", "exports", "fail", "convert_image_to_template never succeeds; it returned 4"),
    ("fixed-offset", "exports", "fail", "chain codes: returned 8, but 0 without them"),
    ("unmarked-failure", "failed-template", "fail", "returned 0 with a score of 0.5"),
    ("never-scores", "score-range", "fail", "returned 4"),
    ("mask-value", "mask-rules", "fail", "no sclera mask of the stated value 190"),
    ("short-mask", "mask-rules", "fail", "does not reach the first column"),
    ("sharp-masks", "mask-rules", "warn", "not blurred"),
    ("clockwise", "polar-geometry", "fail", "the columns run clockwise"),
    ("sample-counts", "polar-geometry", "fail", "50 × 300 samples were asked for"),
    ("big-template", "buffer-bounds", "fail", "9,001 bytes"),
    ("failed-scores", "failed-template", "fail", "returned 0 with a score of 1"),
    ("failed-crashes", "failed-template", "fail", "SIGABRT"),
    ("negative", "score-range", "fail", "the score is -0.2"),
    ("inverted", "score-range", "warn", "inverted"),
    ("trusts-record", "no-crash", "fail", "claims 65535 × 65535"),
    ("slow", "speed", "warn", "within 20 ms"),
]


def tripped(library, **options):
    checks = validate_sdk(library, limits=Limits(call_seconds=3), **options)
    return {check.id: check for check in checks if check.status in ("warn", "fail")}


def assert_alone(library, check, status, words):
    found = tripped(library)
    assert {name: each.status for name, each in found.items()} == {check: status}, found
    assert words in found[check].message and found[check].mend and found[check].clause


@pytest.mark.parametrize(("fault", "check", "status", "words"), CLASS_X)
def test_a_fault_in_cropping(faulty, fault, check, status, words):
    assert_alone(faulty(fault), check, status, words)


@pytest.mark.parametrize(("fault", "check", "status", "words"), CLASSES_Y_AND_Z)
def test_a_fault_in_the_other_functions(faulty, fault, check, status, words):
    assert_alone(faulty(fault, "Y" if check == "mask-rules" else "Z"), check, status, words)


def test_a_leak(faulty, monkeypatch):
    monkeypatch.undo()
    assert_alone(faulty("leak"), "no-crash", "fail", "memory grows")


def test_a_missing_function(faulty):
    assert_alone(faulty("none", "NO_PID"), "exports", "fail", "get_pid is not exported")


def test_a_banner_is_blamed_on_loading_alone(faulty):
    (check,) = tripped(faulty("banner")).values()
    assert check.message == "while the SDK loads: it wrote 'Acme 1.0' to standard output (7.4.3)"


def test_libraries_that_it_does_not_bring_are_named(faulty, tmp_path, monkeypatch):
    (tmp_path / "helper.c").write_text("int helper;")
    helper = compile_c(tmp_path / "libhelper.so", [tmp_path / "helper.c"], "-shared")
    link = ["-Wl,--no-as-needed", f"-L{tmp_path}", "-lhelper", "-l:libgcc_s.so.1"]
    library = faulty("none", link=link)
    monkeypatch.setenv("LD_LIBRARY_PATH", str(tmp_path))
    assert_alone(library, "dependencies", "warn", "bring: libgcc_s.so.1, libhelper.so (7.3.2)")
    helper.rename(library.with_name(helper.name))
    assert_alone(library, "dependencies", "warn", "bring: libgcc_s.so.1 (7.3.2)")


@pytest.mark.filterwarnings("error::irex.IrexWarning")
def test_only_an_sdk_beyond_the_plans_limits_has_calls_left_out(faulty, monkeypatch):
    monkeypatch.setattr(bench, "FUNCTION_SECONDS", 0)
    library = faulty("takes-time", number=10_000)
    assert not tripped(library)
    monkeypatch.setattr(calls, "mean_limit_ms", lambda _: 9)
    with pytest.warns(IrexWarning, match="left out, as it is slower than 7.4.1 allows"):
        assert set(tripped(library)) == {"speed"}


def test_a_broken_structure_does_not_hide_wrong_geometry(faulty):
    assert set(tripped(faulty("two-faults"))) == {"record-structure", "crop-geometry"}


@pytest.mark.parametrize("fault", ["writes-file", "constructor", "writes-at-exit", "program"])
def test_no_file_is_written_and_no_program_started(faulty, tmp_path, fault):
    target = tmp_path / "written"
    words = "process: clone" if fault == "program" else f"file: openat({target})"
    assert_alone(faulty(fault, target=target), "no-external-io", "fail", words)
    assert not target.exists()


def test_a_file_beside_the_library_cannot_be_read(faulty, tmp_path):
    corpus = tmp_path / "manifest.csv"
    corpus.write_text("private")
    library = faulty("reads-file", target=corpus).rename(tmp_path / "libIREX.so")
    assert_alone(library, "no-external-io", "fail", str(corpus))


def test_nothing_reaches_a_listener(faulty):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        library = faulty("socket", number=listener.getsockname()[1])
        assert_alone(library, "no-external-io", "fail", "socket: socket")
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_another_process_cannot_be_signalled(faulty):
    waits = [sys.executable, "-c", "import sys; sys.stdin.read()"]
    with subprocess.Popen(waits, stdin=subprocess.PIPE) as other:
        assert_alone(faulty("signal", number=other.pid), "no-external-io", "fail", "signal: kill")
    assert other.returncode == 0


@pytest.mark.parametrize("habit", ["threads", "environment"])
def test_threads_work_and_the_environment_is_clean(faulty, monkeypatch, habit):
    monkeypatch.setenv("IREX_TEST_SECRET", "1")
    assert not tripped(faulty(habit))


def test_turning_confinement_off_is_said_and_lets_the_file_through(faulty, irex, tmp_path):
    library = faulty("writes-file", target=tmp_path / "written")
    done = irex("validate", library, "--no-confine", "--json")
    statuses = {check["id"]: check["status"] for check in json.loads(done.stdout)["checks"]}
    assert statuses["no-external-io"] == "skip" and "not fully confined" in done.stderr
    assert (tmp_path / "written").exists()


@pytest.mark.parametrize(
    ("fault", "shown"),
    [
        ("flipped-crashes", "crash (SIGABRT)"),
        ("reads-past", "crash (SIGSEGV)"),
        ("prints-at-exit", "while the SDK unloads: standard output: b'goodbye"),
    ],
)
def test_the_printed_command_repeats_the_faulty_call(faulty, irex, tmp_path, fault, shown):
    (check,) = tripped(faulty(fault), save_to=tmp_path).values()
    assert shown in irex(*shlex.split(check.repeat)[1:]).stdout


@pytest.mark.parametrize(
    ("stub", "skipped"),
    [
        ("gabor", set()),
        ("ordinal", {"boundaries"}),
        (
            "crop-only",
            {"boundaries", "mask-rules", "polar-geometry", "failed-template", "score-range"},
        ),
    ],
)
def test_the_reference_sdks_pass_on_synthetic_and_real_eyes(irex, data, tmp_path, stub, skipped):
    images = data / "nist-validation/manifest.csv"
    done = irex("validate", f"stub:{stub}", "--json", "--images", images, cwd=tmp_path)
    checks = json.loads(done.stdout)["checks"]
    assert len(checks) == 17 and not list(tmp_path.iterdir())
    assert all("LG 2200" in line for line in done.stderr.splitlines())  # The manifest has no scan.
    assert {c["id"]: c["status"] for c in checks if c["status"] != "pass"} == dict.fromkeys(
        skipped, "skip"
    )
