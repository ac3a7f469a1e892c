"""What an SDK may read is hashed and copied, and nothing else can be reached through it."""

import hashlib
import os
import pickle
import shutil
import subprocess
import threading
import time

import numpy as np
import pytest

import small_sdk
from formula_sdk import compile_c
from irex import InputError, IrexError, IrexWarning
from irex.ice import package_sdk
from irex.ice.wrapper import load_matcher
from irex.sandbox.bundle import cache
from irex.sdk import Limits, load_sdk
from irex.sdk.irex08.library import load_again
from irex.sdk.irex08.session import Session
from small_sdk import UNREAD, salt, salt_in, write

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")
UNCONFINED = Limits(confine=False)


@pytest.fixture(autouse=True)
def copies(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "a cache: odd; é"))
    return cache.cache_folder()


@pytest.fixture(scope="module")
def reader(tmp_path_factory):
    """Its salt is the number in the file that config/name names, from its own folder."""
    body = """char name[999] = ""; FILE *file = fopen(beside("config/name"), "r");
        if (!file || !fgets(name, sizeof name, file) || fclose(file)) return 51;
        return number_in(*name == '/' ? name : beside(name));"""
    return small_sdk.build(tmp_path_factory.mktemp("reader") / "libIREX.so", body)


@pytest.fixture
def acme(tmp_path, reader):
    folder = tmp_path / "vendors/acme"
    write(folder / "config/name", "models/salt")
    write(folder / "models/salt", 7)
    shutil.copy(reader, folder)
    return folder


def helper(path, value, *flags):
    source = write(path.with_suffix(".c"), f"int helper(void) {{ return {value}; }}")
    return compile_c(path, [source], "-shared", *flags)


def test_config_is_readable_unlisted_and_other_files_get_their_read_line(acme):
    with pytest.warns(IrexWarning, match="acme may read its config folder"):
        sdk = load_sdk(acme, name="acme")
    assert sdk.readable == (acme / "config",)
    with Session(sdk) as session:
        assert salt_in(session) == UNREAD
        (attempt,) = session.take_conduct().attempts
    assert attempt.read_line == f'read = ["{acme}/models/salt"]'
    assert salt(load_sdk(acme, read=[attempt.read])) == 7
    assert salt(load_sdk(acme / "libIREX.so")) == 51  # Given as a file, it has no config.


@pytest.mark.parametrize("name", ["models/salt", "{acme}/models/salt", "../salt", "{acme}/../salt"])
def test_all_that_is_readable_counts_in_the_hash_wherever_it_lies(acme, name):
    write(acme / "config/name", name.format(acme=acme))
    model = write(acme / name.removeprefix("{acme}/"), 8)
    first = load_sdk("acme", base=acme.parent, read=[model.resolve().relative_to(acme.parent)])
    assert salt(first) == 8
    write(model, 9)
    second = load_again(pickle.loads(pickle.dumps(first)), Limits())
    assert salt(second) == 9 and second.digest != first.digest
    if name == "models/salt":
        assert salt(first) == 8
        moved = shutil.move(acme, acme.with_name("moved"))
        assert load_sdk(moved, read=[f"{moved}/models/salt"]).digest == second.digest
    else:  # It reads the original, so that is watched.
        with pytest.raises(IrexError, match="salt changed during the run"):
            salt(first)


def test_the_hash_of_an_sdk_that_reads_nothing_is_that_of_its_libraries(acme):
    shutil.rmtree(acme / "config")
    (acme / "config").mkdir()
    files = [acme / "libIREX.so", helper(acme / "libz9.so", 1)]
    hashes = "".join(hashlib.sha256(file.read_bytes()).hexdigest() for file in files)
    expected = hashlib.sha256(hashes.encode()).hexdigest()
    assert load_sdk(acme).digest == load_sdk(acme, read=[files[1]]).digest == expected


@pytest.mark.parametrize("limits", [Limits(), UNCONFINED])
def test_a_library_that_is_copied_over_itself_fails_no_call(acme, reader, limits):
    with Session(load_sdk(acme, read=[acme / "models"], limits=limits), limits) as session:
        assert salt_in(session) == 7
        shutil.copyfile(reader, acme / "libIREX.so")
        assert session.match([b"\0\1\0"], [b"\0\1\0"], np.ones((1, 1), bool)).scores[0] * 64 == 7


def test_unconfined_it_runs_where_it_lies_and_another_build_is_refused(acme):
    sdk = load_sdk(acme, limits=UNCONFINED)
    assert "not tracked" in sdk.confinement.gaps[0]
    with Session(sdk, UNCONFINED) as session:
        assert salt_in(session) == 7
        small_sdk.build(acme / "libIREX.so", "return 3;")
        with pytest.raises(IrexError, match=r"libIREX\.so changed during the run"):
            salt_in(session)


@pytest.mark.parametrize("harm", ["model", "library", "evicted"])
def test_a_copy_is_made_once_and_again_when_it_is_damaged(acme, copies, harm):
    sdk = load_sdk(acme, read=[acme / "models"])
    (model,) = copies.rglob("salt")
    made = model.stat()
    cache._whole.clear()  # As in another process.
    assert load_again(sdk, Limits()) == sdk and model.stat().st_ctime_ns == made.st_ctime_ns
    with Session(sdk) as session:
        assert salt_in(session) == 7
        if harm == "evicted":
            shutil.rmtree(copies)
        else:
            write(model if harm == "model" else model.parents[1] / "libIREX.so", 5)
        assert salt_in(session) == 7 and not session.take_conduct().attempts
    write(acme / "models/salt", 9)
    shutil.rmtree(copies)
    with pytest.raises(IrexError, match="models changed during the run"):
        salt(sdk)


def test_last_words_do_not_name_the_copy(tmp_path):
    library = small_sdk.build(tmp_path / "libIREX.so", 'fputs(beside("a"), stderr); abort();')
    with Session(load_sdk(library)) as session:
        assert session.run([small_sdk.MATCH])[0].fault.detail.endswith(f"said: {tmp_path}/a")


def test_workers_that_start_together_share_one_copy(acme, copies):
    sdk, found = load_sdk(acme, read=[acme / "models"]), []
    shutil.rmtree(copies)
    threads = [threading.Thread(target=lambda: found.append(salt(sdk))) for _ in range(4)]
    for step in (threading.Thread.start, threading.Thread.join):
        list(map(step, threads))
    assert found == [7] * 4 and len(list(copies.glob("[!.]*"))) == 1


def test_old_copies_are_removed_and_those_in_use_are_kept(acme, copies, monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 25)
    for name, days, size in [("a", 0, 20), ("b", 2, 5), ("c", 3, 1), ("d", 40, 0)]:
        write(copies / name / "file", "x" * size)
        os.utime(copies / name, (time.time() - days * 86_400,) * 2)
    load_sdk(acme)
    assert sorted(path.name for path in copies.glob("?")) == ["a", "b"]


def test_a_home_that_cannot_hold_the_cache_is_done_without(acme, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(write(tmp_path / "a file", "")))
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    assert salt(load_sdk(acme, read=[acme / "models"])) == 7
    assert list(tmp_path.glob("irex-copies-*/*/**/salt"))


def test_a_static_library_finds_its_config_and_survives_an_emptied_cache(tmp_path, copies):
    small_sdk.build(tmp_path / "a/sdk.o", 'return number_in(beside("config/salt"));', "-c")
    subprocess.run(["ar", "rcs", "libIREX.a", "sdk.o"], cwd=tmp_path / "a", check=True)
    write(tmp_path / "a/config/salt", 6)
    sdk = load_sdk(tmp_path / "a")
    shutil.rmtree(copies)
    assert salt(sdk) == 6


@pytest.mark.parametrize("link", ["libmodel.so", "lib/libm2.so.1", "config/table", "models"])
def test_a_link_out_of_the_bundle_is_refused_by_name(acme, tmp_path, link):
    secret = write(tmp_path / "manifest.csv", 1)
    shutil.rmtree(acme / "models")
    (acme / link).parent.mkdir(exist_ok=True)
    (acme / link).symlink_to(os.path.relpath(secret, (acme / link).parent))
    message = f"{acme / link} is a link to {secret}, outside"
    with pytest.raises(InputError, match=message):
        load_sdk(acme, read=[acme / "models"] if link == "models" else [])
    if link != "models":
        with pytest.raises(InputError, match=message):
            package_sdk(acme, tmp_path / "tree")


@pytest.mark.parametrize("target", ["../..", "/"])
def test_a_config_that_leads_to_a_folder_above_is_refused(acme, target):
    shutil.rmtree(acme / "config")
    (acme / "config").symlink_to(target)
    with pytest.raises(InputError, match=f"{acme}/config is a link to"):
        load_sdk(acme)


def test_a_link_out_is_allowed_once_its_target_is_listed(acme, tmp_path):
    (acme / "models").rename(tmp_path / "models")
    (acme / "models").symlink_to(tmp_path / "models")
    assert salt(load_sdk(acme, read=[acme / "models/salt", tmp_path / "models/salt"])) == 7


def test_a_library_on_the_search_path_is_copied_too(tmp_path, monkeypatch):
    helper(tmp_path / "far/libhelper.so", 4)
    monkeypatch.setenv("LD_LIBRARY_PATH", str(tmp_path / "far"))
    flags, top = (f"-L{tmp_path}/far", "-lhelper"), "int helper(void);"
    sdk = load_sdk(small_sdk.build(tmp_path / "a/acme.so", "return helper();", *flags, top=top))
    shutil.rmtree(tmp_path / "far")
    assert salt(sdk) == 4


def test_links_within_the_bundle_are_ordinary(acme, tmp_path):
    helper(acme / "v2/libhelper.so.2", 4)
    (acme / "libhelper.so").symlink_to(acme / "v2/libhelper.so.2")
    (acme / "config/salt").symlink_to(write(tmp_path / "listed", 5))
    body, top = 'return helper() + number_in(beside("config/salt"));', "int helper(void);"
    small_sdk.build(acme / "libIREX.so.1", body, f"-L{acme}", "-lhelper", top=top)
    (acme / "libIREX.so").unlink()
    (acme / "libIREX.so").symlink_to("libIREX.so.1")
    assert salt(load_sdk(acme, read=[tmp_path / "listed"])) == 9


@pytest.mark.parametrize(
    ("read", "what"),
    [("corpus/eye", "the corpus"), ("corpus", "the corpus"), ("out/store/a", "the results")],
)
def test_nothing_readable_may_cover_what_is_private(acme, tmp_path, read, what):
    write(tmp_path / "out/store/a", "")
    private = {write(tmp_path / "corpus/eye", ""): "the corpus"}
    private[tmp_path / "out/store"] = "the results"
    with pytest.raises(InputError, match=f"could read {what} through {tmp_path / read}"):
        load_sdk(acme, base=tmp_path, read=[read], private=private)


def test_the_copies_of_other_sdks_cannot_be_listed_as_readable(acme, copies):
    with pytest.raises(InputError, match="could read the copies of all SDKs"):
        load_sdk(acme, read=[copies.parent])


@pytest.mark.parametrize("name", ["libIREX.so", "acme.so"])
def test_a_rival_in_the_same_folder_cannot_be_read_even_by_name(tmp_path, name):
    shared = tmp_path / "shared"
    helper(shared / "libcore.so", 1)
    flags = f"-L{shared}", "-lcore"
    small_sdk.build(shared / "rival.so", "return helper();", *flags, top="int helper(void);")
    known = helper(shared / "libknown.so", 2)
    paths = [f'"{shared}/rival.so"', 'beside("rival.so")', '"./libcore.so"', f'"{known}"']
    count = " + ".join(f"(open({path}, O_RDONLY) >= 0)" for path in paths)
    early = f"int early; __attribute__((constructor)) void f(void) {{ early = {count}; }}"
    library = small_sdk.build(shared / name, f"return early + {count};", top=early)
    sdk = load_sdk(library, private={known: "another SDK"})
    assert salt(sdk) == salt(load_again(sdk, Limits())) == 0
    assert salt(load_sdk(library, limits=UNCONFINED), UNCONFINED) == 8


def test_a_library_whose_name_is_worked_out_at_loading_is_found_and_hashed(tmp_path):
    top = """void *found; __attribute__((constructor)) void f(void)
        { char name[99]; sprintf(name, "lib%x.so", 0xabc); found = dlopen(name, 2); }"""
    body = 'return ((int (*)(void))dlsym(found, "helper"))();'
    library, digests = small_sdk.build(tmp_path / "a/acme.so", body, "-fno-builtin", top=top), set()
    for value in (3, 4):
        helper(tmp_path / "a/libabc.so", value)
        digests.add((sdk := load_sdk(library)).digest)
        assert salt(sdk) == value
    assert len(digests) == 2


def test_a_package_brings_what_the_sdk_reads(acme, tmp_path):
    (acme / "models").rename(acme / "v2")
    (acme / "models").symlink_to("v2")
    (acme / "v2/here").symlink_to(".")
    package_sdk(load_sdk(acme, read=[acme / "models"]), tmp_path / "tree")
    shutil.rmtree(acme)
    assert salt(load_matcher(tmp_path / "tree/lib/libIREX.so")) == 7
