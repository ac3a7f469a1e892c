"""Templates, galleries and searches of an IREX 10 library, through the one interface."""

import contextlib
from dataclasses import replace

import numpy as np
import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

from irex.corpus import read_manifest
from irex.errors import IrexError
from irex.formats import Eye, Orientation, Record
from irex.imaging.rasters import read_raster
from irex.sandbox.limits import Failure, Limits
from irex.sdk.interface import Entry
from irex.sdk.irex10 import gallery
from irex.sdk.irex10.allowance import Allowance
from irex.sdk.opening import open_sdk
from toy_1n import submission

pytestmark = pytest.mark.xdist_group("irex10")  # So that the toy library is compiled once.

LEVELS = [40, 10, None, 200, 27]  # Of the gallery's first pixels. None is a failed template.


def eye(level, **fields):
    return Record.from_pixels(np.full((3, 4), level, np.uint8), **fields)


def template(level):
    return None if level is None else bytes([2, level])


@pytest.fixture
def start(tmp_path):
    with contextlib.ExitStack() as stack:

        def started(path, **limits):
            sdk = open_sdk(Entry("toy", str(path), limits=Limits(**limits)))
            return stack.enter_context(contextlib.closing(sdk.start(tmp_path / "scratch")))

        yield started


@pytest.fixture
def toy(start, tmp_path_factory):
    return lambda fault="", **limits: start(submission(tmp_path_factory, fault), **limits)


def build(session, folder, templates):
    """As a campaign does, it moves the folder."""
    (first := folder.with_suffix(".new")).mkdir()
    batch = session.build_gallery(iter(templates), first)
    first.rename(folder)
    return batch


def search(session, folder, levels, length=3):
    if not folder.exists():
        assert build(session, folder, map(template, LEVELS)).results == [None]
    return session.search(folder, len(LEVELS), list(map(template, levels)), length)


def test_a_library_gets_each_image_upright_with_its_label_and_role(toy):
    session, ramp = toy(), Record.from_pixels(np.arange(12, dtype=np.uint8).reshape(3, 4))
    samples = [
        (eye(7, eye=Eye.RIGHT),),
        (eye(8), eye(9)),
        (replace(ramp, horizontal=Orientation.FLIPPED),),
        (replace(ramp, vertical=Orientation.FLIPPED),),
        (Record.from_pixels(np.zeros((1, 1), np.uint8)),),
    ]
    rest = [4, 3, 8, 6]  # Width, height, depth, and IrisNIR.
    assert session.make_templates("enrollment", samples).results == [
        bytes([2, 7, 1, *rest]),
        bytes([2, 8, 2, *rest, 9, 1, *rest]),
        bytes([2, 3, 0, *rest]),
        bytes([2, 8, 0, *rest]),
        Failure("returned 3", "RefuseInput: too small"),
    ]
    many = session.make_templates("verification", [(eye(level),) for level in range(40)])
    assert [made[:2] for made in many.results] == [bytes([3, level]) for level in range(40)]
    assert many.timing.calls == 40 and not many.breaches


@pytest.mark.parametrize("confine", [True, False])
def test_candidates_are_places_in_the_callers_order(toy, tmp_path, confine):
    session = toy(confine=confine)
    first, second = search(session, tmp_path / "g", [25, 190]).results
    assert first.entries.tolist()[0] == 4 and set(first.entries[1:]) == {0, 1}
    assert (second.entries.tolist(), (second.scores * 256).tolist()) == ([3, 0, 4], [11, 151, 164])
    (short,) = search(session, tmp_path / "g", [0], 50).results
    assert short.entries.tolist() == [1, 4, 0, 3]
    assert not list((tmp_path / "scratch").iterdir())
    with pytest.raises(IrexError, match="holds 5 entries, and not 6"):
        session.search(tmp_path / "g", 6, [template(1)], 3)


def test_a_gallery_stays_loaded_until_another_is_searched(toy, tmp_path):
    session = toy("count")

    def searches_so_far(name):
        return search(session, tmp_path / name, [1]).results[0].scores[0]

    assert [searches_so_far(name) for name in "aaabba"] == [1, 2, 3, 1, 2, 1]
    session.close()
    assert not [each for each in psutil.Process().children() if each.name() == "irex10-host"]


@given(st.lists(st.none() | st.binary(max_size=3), max_size=12), st.randoms())
def test_what_a_library_is_given_does_not_depend_on_the_order(tmp_path_factory, templates, random):
    def inputs(given):
        made = gallery.write_inputs(given, tmp_path_factory.mktemp("inputs"))
        edb, lines = made.edb.read_bytes(), made.manifest.read_text().splitlines()
        for place, line in zip(made.order.places, lines, strict=True):
            _, size, offset = map(int, line.split(" "))
            assert edb[offset : offset + size] == (given[place] or b"")
        assert sorted(made.order.places) == list(range(len(given)))
        return edb, lines

    assert inputs(templates) == inputs(random.sample(templates, len(templates)))


def test_equal_templates_are_shuffled_alike_on_every_run(tmp_path):
    first, again = (gallery.write_inputs([b"x"] * 500, tmp_path).order.places for _ in range(2))
    assert first.tolist() == again.tolist()
    assert abs(np.corrcoef(first, np.arange(500))[0, 1]) < 0.2


def test_a_search_can_neither_write_the_gallery_nor_read_its_order(toy, tmp_path):
    batch = search(toy("pry"), tmp_path / "g", [0])
    assert batch.results[0].entries.tolist() == [1, 4, 0]
    assert sorted(each.detail.split("/g/")[1].split(")")[0] for each in batch.breaches) == [
        "enrollment/log",
        "order",
    ]


@pytest.mark.parametrize(
    ("fault", "outcome"), [("crash on 13", "crash"), ("hang on 13", "timeout")]
)
def test_a_crash_or_hang_costs_one_template_or_search(toy, tmp_path, fault, outcome):
    session = toy(fault, call_seconds=0.5, match_seconds=0.1)
    made = session.make_templates("enrollment", [(eye(level),) for level in (12, 13, 14)])
    for batch in (made, search(session, tmp_path / "g", [12, 13, 14])):
        assert [getattr(each, "outcome", "") for each in batch.results] == ["", outcome, ""]
        assert batch.timing.calls == 2


@pytest.mark.parametrize(
    ("fault", "failure"),
    [
        ("refuse on 13", ("returned 14", "MatchError")),
        ("unknown id", ("unknown id", "'0'")),
        ("repeated id", ("repeated id", "'10000000")),
        ("NaN", ("invalid score", "nan")),
        ("negative", ("invalid score", "-1.0")),
        ("refuse gallery", ("returned 11", "in initializeIdentification: EnrollDirError")),
    ],
)
def test_a_list_that_cannot_be_trusted_is_a_failure(toy, tmp_path, fault, failure):
    (found,) = search(toy(fault), tmp_path / "g", [13]).results
    assert found.outcome == failure[0] and found.detail.startswith(failure[1])


@pytest.mark.parametrize(("fault", "words"), [("descending", "sorted"), ("long list", "cut")])
def test_a_list_that_can_be_mended_is_a_breach(toy, tmp_path, fault, words):
    batch = search(toy(fault), tmp_path / "g", [0])
    assert batch.results[0].entries.tolist() == [1, 4, 0]
    assert [each.what.split()[-1] for each in batch.breaches] == [words]


def test_a_failed_template_is_never_a_candidate(toy, tmp_path):
    batch = search(toy("failed first"), tmp_path / "g", [0])
    assert batch.results[0].entries.tolist() == [1, 4]
    assert ["named a failed template" in each.what for each in batch.breaches] == [True]


def test_threads_that_work_are_a_breach(toy):
    (breach,) = toy("working thread").make_templates("enrollment", [(eye(1),)] * 20).breaches
    assert "several threads" in breach.what


@pytest.mark.parametrize(
    ("fault", "failure"),
    [
        ("crash finalizing", "crash (SIGABRT)"),
        ("refuse finalizing", "returned 11 (EnrollDirError: cannot use …)"),
        ("link to input", "invalid gallery ('edb' in the enrollment folder is no file"),
    ],
)
def test_a_gallery_that_fails_leaves_nothing(toy, tmp_path, fault, failure):
    (found,) = build(toy(fault), tmp_path / "g", [template(1)]).results
    assert str(found).startswith(failure) and not list((tmp_path / "g").iterdir())


@pytest.mark.parametrize("habit", ["link within", "move input"])
def test_a_gallery_is_plain_files_however_it_was_made(toy, tmp_path, habit):
    assert search(toy(habit), tmp_path / "g", [0]).results[0].entries[0] == 1
    assert not any(path.is_symlink() for path in (tmp_path / "g").rglob("*"))


def test_no_host_is_stopped_within_nists_limits():
    allowance = Allowance(Limits(), 500_000, 500_000 * 10_000)
    assert allowance.finalizing_seconds > 3 * 40_000 and allowance.search_seconds > 100 * 25
    assert allowance.host_limits.memory_mb > 4 * 5e9 / 2**20


def test_the_stub_scores_as_gabor_does_with_one_eye_and_two(start, tmp_path, data):
    entries = read_manifest(data / "nist-validation/manifest.csv").included
    records = [Record.from_pixels(read_raster(each.file)) for each in entries]
    singles, count = [(record,) for record in records], len(records)
    gabor, ours = start("stub:gabor"), start("stub:gabor-1n")
    codes = gabor.make_templates("enrollment", singles).results
    scores = gabor.compare(codes, codes, np.ones((count, count), bool)).scores.reshape(count, -1)

    def searched(name, enrolled, searches):
        build(ours, tmp_path / name, ours.make_templates("enrollment", enrolled).results)
        templates = ours.make_templates("verification", searches).results
        lists = ours.search(tmp_path / name, len(enrolled), templates, count).results
        return np.array([each.scores[np.argsort(each.entries)] for each in lists])

    assert np.array_equal(searched("one", singles, singles), scores)
    blank = Record.from_pixels(np.full((480, 640), 128, np.uint8))
    pairs = [(records[1], records[6]), (blank, records[7]), singles[2]]
    expected = [(scores[0, 1] + scores[5, 6]) / 2, scores[5, 7], min(scores[0, 2], scores[5, 2])]
    assert searched("two", pairs, [(records[0], records[5])]).tolist() == [expected]
