"""The host of a library: loading, unloading, buffers, and the runtimes that vendors build on."""

import mmap
import shutil
import sys
import sysconfig
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import small_sdk
from formula_sdk import compile_c
from irex import InputError, IrexWarning
from irex.sandbox.confinement import Conduct
from irex.sdk import Limits, load_sdk
from irex.sdk.irex08 import calls
from irex.sdk.irex08.session import Session
from small_sdk import salt_in, write

LOADING, UNLOADING = (f"__attribute__(({a}structor)) void at_{a}(void)" for a in ("con", "de"))


def session_with(folder, body, *flags, top="", limits=None, **options):
    library = small_sdk.build(folder / "libIREX.so", body, *flags, top=top)
    return Session(load_sdk(library, **options), limits)


def test_loading_calls_and_unloading_each_have_their_own_conduct(tmp_path):
    top = f'{LOADING} {{ printf("banner"); }} {UNLOADING} {{ printf("bye"); }}'
    with session_with(tmp_path, 'return printf("call");', top=top) as session:
        assert session.load() == Conduct(b"banner")
        salt_in(session)
        assert session.unload() == (None, Conduct(b"bye"))
        assert session.take_conduct() == Conduct(b"call")


@pytest.mark.parametrize(
    ("ending", "failure"),
    [("abort()", "crash (SIGABRT)"), ("_exit(3)", "exit (status 3)"), ("pause()", "timeout")],
)
def test_a_fault_at_exit_is_that_of_unloading(tmp_path, ending, failure):
    top, limits = f"{UNLOADING} {{ {ending}; }}", Limits(0.3 if failure == "timeout" else 25)
    with session_with(tmp_path, "return 1;", top=top, limits=limits) as session:
        assert salt_in(session) == 1
        assert str(session.unload().failure).startswith(failure)


def test_a_model_that_was_blocked_while_loading_comes_with_its_read_line(tmp_path):
    model = write(tmp_path / 'the "model"', 1)
    top = f'{LOADING} {{ if (number_in(beside("the \\"model\\"")) != 1) exit(2); }}'
    with pytest.raises(InputError) as refusal:
        session_with(tmp_path, "return 1;", top=top)
    assert f'{model}), which read = ["{tmp_path}/the \\"model\\""] allows' in str(refusal.value)


def test_each_distinct_attempt_is_told(tmp_path):
    first, second = write(tmp_path / "a", 1), write(tmp_path / "b", 1)
    body = f"""number_in("{first}"); number_in("b"); number_in("b"); number_in("{tmp_path}/none");
        return open("{first}", O_WRONLY) < 0;"""
    with session_with(tmp_path, body) as session:
        assert salt_in(session) == 1
        attempts = session.take_conduct().attempts
    assert [(each.target, each.read, count) for each, count in attempts.items()] == [
        (str(first), str(first), 1),
        (str(second), str(second), 2),
        (f"{tmp_path}/none", "", 1),
        (str(first), "", 1),
    ]


def test_the_orientation_can_be_varied(tmp_path):
    capture = calls.Capture(np.zeros((4, 4), np.uint8))
    batch = [calls.record_call(3, capture), calls.record_call(3, capture, orientation=(2, 0))]
    with session_with(tmp_path, "return 0;") as session:
        assert [reply.output[19] & 15 for reply in session.run(batch)] == [0b0101, 0b0010]


def test_the_last_written_byte_is_found_on_either_side_of_a_page(tmp_path):
    text = """int convert_image_to_template(const int *at, short *size, char *out)
        { if (*at) out[*at - 1] = 1; return *size = 0; }"""
    library = compile_c(tmp_path / "libIREX.so", [write(tmp_path / "a.c", text)], "-shared")
    most, page = calls.TEMPLATE_ALLOCATED, mmap.PAGESIZE
    ends = [0, 1, page, most - page - 1, most - page, most - page + 1, most]
    batch = [calls.template_call(calls.TEMPLATE, end.to_bytes(4, sys.byteorder)) for end in ends]
    with Session(load_sdk(library)) as session:
        replies = session.run([replace(call, inspect=True, fill=0xA5) for call in batch])
    assert [reply.written for reply in replies] == ends


def test_the_system_libraries_that_it_needs_are_named(tmp_path):
    flags = "-Wl,--no-as-needed", "-lm", "-l:libgcc_s.so.1"
    with session_with(tmp_path, "return 0;", *flags) as session:
        assert [name[:11] for name in session.sdk.system_libraries] == ["libgcc_s.so"]
    assert load_sdk("stub:gabor").system_libraries == ()


def test_what_opencv_and_onnx_runtime_ask_of_the_machine_is_answered_without_blame(tmp_path):
    top = """void *pause_ever(void *a) { pause(); return a; }
        int opens(const char *path) { return access(path, F_OK) || open(path, O_RDONLY) >= 0; }"""
    body = """pthread_t thread; cpu_set_t cores; struct dirent *each; char path[999];
        int fine = opens("/proc/self/maps") && opens("/proc/sys/vm/nr_hugepages")
            && opens("/proc/self/auxv") && opens("/sys/devices/system/cpu/possible")
            && opens("/sys/bus/pci/devices") && opens("/sys/class/drm") && opens("/dev/urandom");
        for (DIR *bus = opendir("/sys/bus/pci/devices"); bus && (each = readdir(bus));)
            sprintf(path, "/sys/bus/pci/devices/%s/vendor", each->d_name), fine &= opens(path);
        opens("/proc/self/cgroup"), opens("/proc/self/mountinfo"), opens("/sys/fs/cgroup/cpu.max");
        CPU_ZERO(&cores); CPU_SET(0, &cores); pthread_create(&thread, NULL, pause_ever, NULL);
        return fine + !pthread_setaffinity_np(thread, sizeof cores, &cores)
            + !strcmp(getenv("ORT_DISABLE_TELEMETRY"), "1");"""
    with session_with(tmp_path, body, top=top) as session:
        assert salt_in(session) == 3
        assert session.take_conduct() == Conduct()


def test_a_library_that_embeds_python_runs(tmp_path):
    folder, name = map(sysconfig.get_config_var, ("LIBDIR", "INSTSONAME"))
    if not Path(folder, name).exists() or ".so" not in name:
        pytest.skip("this Python has no shared library")
    # As a vendor would ship it: the interpreter in lib, and some of its modules in config.
    modules = Path(sysconfig.get_path("stdlib"))
    shipped = tmp_path / "config/lib" / modules.name
    shutil.copytree(modules / "encodings", shipped / "encodings", ignore=lambda *_: ["__pycache__"])
    for extension in modules.glob("lib-dynload/math.*"):
        shutil.copy(extension, shipped)
    (tmp_path / "lib").mkdir()
    shutil.copy(Path(folder, name), tmp_path / "lib")
    top = "void Py_Initialize(void); int PyRun_SimpleString(const char *);"
    body = """setenv("PYTHONHOME", beside("config"), 1); Py_Initialize();
        return 6 + PyRun_SimpleString("import math; assert math.factorial(3) == 6");"""
    small_sdk.build(tmp_path / "libIREX.so", body, f"-L{folder}", f"-l:{name}", top=top)
    with pytest.warns(IrexWarning, match="config"), Session(load_sdk(tmp_path)) as session:
        assert salt_in(session) == 6
        assert session.take_conduct() == Conduct() and session.unload().failure is None
