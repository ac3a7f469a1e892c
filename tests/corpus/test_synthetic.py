"""Synthetic eyes: repeatable, true to their stated geometry, and careful with others' files."""

import csv
import itertools
import os
import subprocess
import sys
from dataclasses import astuple

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from irex.corpus.synthetic import render_eye, write_corpus
from irex.errors import InputError

SENSORS = ["LG2200", "PIER"]
ANGLES = np.radians(np.arange(0, 360, 0.5))


def read_rows(manifest):
    with manifest.open(newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def sample(pixels, x, y):
    return ndimage.map_coordinates(pixels.astype(float), [y, x], order=1, mode="nearest")


def unwrap(eye):
    """Band-pass the iris on a rubber sheet, counter-clockwise; 0 under a lid."""
    share = np.linspace(0.12, 0.8, 32)[:, None]
    inner, outer = (
        complex(circle.x, circle.y) + circle.radius * np.exp(-1j * ANGLES)
        for circle in (eye.pupil, eye.iris)
    )
    points = inner + share * (outer - inner)
    sheet = sample(eye.pixels, points.real, points.imag)
    fine, broad = (ndimage.gaussian_filter(sheet, (1, s), mode=["nearest", "wrap"]) for s in (2, 8))
    hidden = sample(eye.upper_lid | eye.lower_lid, points.real, points.imag) > 0
    return np.where(hidden, 0, np.sign(fine - broad))


def best_alignment(first, second):
    """Give the highest correlation, and the degrees by which `first` was turned to reach it."""
    scale = np.linalg.norm(first) * np.linalg.norm(second)
    return max(
        (np.sum(np.roll(first, step, axis=1) * second) / scale, step / 2) for step in range(-30, 31)
    )


def test_a_capture_is_the_same_in_another_process():
    script = (
        "import sys; from irex.corpus.synthetic import render_eye;"
        "sys.stdout.buffer.write(render_eye(3, 5, 'right', 2).pixels.tobytes())"
    )
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    elsewhere = subprocess.check_output([sys.executable, "-c", script], env=environment)
    render_eye(3, 5, "right", 0)
    pixels = render_eye(3, 5, "right", 2).pixels
    assert (pixels.shape, pixels.dtype) == ((480, 640), np.uint8)
    assert pixels.tobytes() == elsewhere


def test_every_argument_changes_the_image():
    base = {"seed": 1, "subject": 1, "eye": "left", "capture": 1}
    changes = [{}, {"seed": 2}, {"subject": 2}, {"eye": "right"}, {"capture": 2}]
    changes += [{"sensor": "PIER"}, {"difficulty": 0.5}]
    images = {render_eye(**base | change).pixels.tobytes() for change in changes}
    assert len(images) == len(changes)


@pytest.mark.parametrize("sensor", SENSORS)
@pytest.mark.parametrize("subject", range(3))
def test_the_dark_disc_is_the_stated_pupil(subject, sensor):
    eye = render_eye(0, subject, "left", 0, sensor=sensor, difficulty=0)
    regions, _ = ndimage.label(ndimage.binary_fill_holes(eye.pixels < 32))
    y, x = np.nonzero(regions == 1 + np.bincount(regions.ravel())[1:].argmax())
    assert (x.mean(), y.mean()) == pytest.approx((eye.pupil.x, eye.pupil.y), abs=0.25)
    assert np.sqrt(x.size / np.pi) == pytest.approx(eye.pupil.radius, abs=0.75)


@pytest.mark.parametrize("sensor", SENSORS)
@pytest.mark.parametrize("subject", range(3))
def test_a_circle_fitted_to_the_limbus_is_the_stated_iris(subject, sensor):
    eye = render_eye(0, subject, "right", 0, sensor=sensor, difficulty=0)
    sideways = ANGLES[np.abs(np.sin(ANGLES)) < 0.7, None]
    rays = complex(eye.pupil.x, eye.pupil.y) + np.arange(80, 160, 0.25) * np.exp(1j * sideways)
    rise = ndimage.gaussian_filter1d(sample(eye.pixels, rays.real, rays.imag), 8, order=1)
    near_lids = ndimage.maximum_filter(eye.upper_lid | eye.lower_lid, 13)
    rise[sample(near_lids, rays.real, rays.imag) > 0] = 0
    edge = rays[np.arange(len(rays)), rise.argmax(axis=1)]
    design = np.column_stack([2 * edge.real, 2 * edge.imag, np.ones(edge.size)])
    x, y, rest = np.linalg.lstsq(design, np.abs(edge) ** 2)[0]
    assert (x, y, np.sqrt(rest + x * x + y * y)) == pytest.approx(astuple(eye.iris), abs=1)


def test_the_lid_masks_end_where_the_iris_shows():
    eyes = [render_eye(0, subject, "left", 0) for subject in range(12)]
    steps = {"upper": [], "lower": []}
    for eye in eyes:
        assert not (eye.upper_lid & eye.lower_lid).any()
        assert eye.upper_lid[0].all() and eye.lower_lid[-1].all()
        x = round(eye.iris.x + 0.55 * eye.iris.radius)
        top, bottom = np.flatnonzero(~(eye.upper_lid | eye.lower_lid)[:, x])[[0, -1]]
        column = eye.pixels[:, x - 2 : x + 3].mean(axis=1)
        for lid, edge, sign in (("upper", top - 0.5, -1), ("lower", bottom + 0.5, 1)):
            if abs(edge - eye.iris.y) < 0.8 * eye.iris.radius:
                near = np.arange(int(edge) - 10, int(edge) + 11)
                steps[lid].append(near[(sign * np.gradient(column)[near]).argmax()] - edge)
    assert np.median(np.abs(steps["upper"])) <= 1.5
    assert np.median(np.abs(steps["lower"])) <= 1.5


@pytest.mark.parametrize("subject", range(6))
def test_difficulty_0_leaves_the_iris_upright_and_uncovered(subject):
    eye = render_eye(0, subject, "left", 0, difficulty=0)
    y, x = np.nonzero(eye.upper_lid | eye.lower_lid)
    assert np.hypot(x - eye.iris.x, y - eye.iris.y).min() > 0.97 * eye.iris.radius
    assert eye.rotation == 0


@pytest.mark.parametrize("side", ["left", "right"])
def test_the_texture_turns_counter_clockwise_by_the_stated_rotation(side):
    upright = unwrap(render_eye(0, 1, side, 0, difficulty=0))
    eyes = [render_eye(0, 1, side, capture) for capture in range(6)]
    stated = [eye.rotation for eye in eyes]
    assert max(np.abs(stated)) > 3
    assert [best_alignment(upright, unwrap(eye))[1] for eye in eyes] == pytest.approx(stated, abs=1)


def test_only_captures_of_one_eye_correlate():
    sheets = [
        (identity, unwrap(render_eye(*identity, capture, sensor=sensor, difficulty=0.3)))
        for identity in itertools.product((0, 1), (0, 1), ("left", "right"))
        for capture, sensor in enumerate(SENSORS)
    ]
    genuine, impostor = [], []
    for (one, first), (other, second) in itertools.combinations(sheets, 2):
        (genuine if one == other else impostor).append(best_alignment(first, second)[0])
    assert min(genuine) > 0.35
    assert max(impostor) < 0.2


def test_only_an_interlaced_sensor_combs_a_moving_eye():
    def combing(sensor):
        eyes = [render_eye(0, 0, "left", n, sensor=sensor, difficulty=2) for n in range(6)]
        assert {eye.interlaced for eye in eyes} == {sensor == "LG2200"}
        # Neighbouring lines differ more than lines two apart only when the fields disagree.
        return max(
            np.mean((lines[1:] - lines[:-1]) ** 2) / np.mean((lines[2:] - lines[:-2]) ** 2)
            for lines in (eye.pixels.astype(float) for eye in eyes)
        )

    assert combing("PIER") < 1.05 < combing("LG2200")


def test_the_manifest_describes_the_files(tmp_path):
    ticks = []
    manifest = write_corpus(
        tmp_path / "new" / "eyes", subjects=1, captures=3, seed=7, on_image=lambda: ticks.append(1)
    )
    rows = read_rows(manifest)
    assert ",".join(rows[0]) == (
        "path,subject,eye,sensor,scan,synthetic,"
        "pupil_x,pupil_y,pupil_radius,iris_x,iris_y,iris_radius,rotation"
    )
    assert len(ticks) == 6
    assert set(contents(manifest.parent)) == {"manifest.csv", *(row["path"] for row in rows)}
    captures = [("LG2200", "interlaced"), ("PIER", "progressive"), ("LG2200", "interlaced")]
    expected = itertools.product(("left", "right"), enumerate(captures))
    for row, (side, (capture, (sensor, scan))) in zip(rows, expected, strict=True):
        eye = render_eye(7, 0, side, capture, sensor=sensor)
        path, *fields = row.values()
        assert fields[:5] == ["s0000", side, sensor, scan, "true"]
        assert [*map(float, fields[5:])] == [*astuple(eye.pupil), *astuple(eye.iris), eye.rotation]
        with Image.open(manifest.parent / path) as image:
            assert np.array_equal(image, eye.pixels)


def test_images_depend_on_neither_jobs_nor_corpus_size(tmp_path):
    write_corpus(tmp_path / "small", subjects=1, captures=1)
    write_corpus(tmp_path / "serial", subjects=2, captures=2)
    write_corpus(tmp_path / "parallel", subjects=2, captures=2, jobs=3)
    small, serial = contents(tmp_path / "small"), contents(tmp_path / "serial")
    assert contents(tmp_path / "parallel") == serial
    assert set(small.pop("manifest.csv").splitlines()) < set(serial["manifest.csv"].splitlines())
    assert small.items() < serial.items()


def test_an_interrupted_rewrite_leaves_no_manifest_and_can_be_repeated(tmp_path):
    def interrupt():
        raise KeyboardInterrupt

    manifest = write_corpus(tmp_path / "used", subjects=1, captures=1, seed=1)
    with pytest.raises(KeyboardInterrupt):
        write_corpus(tmp_path / "used", subjects=1, captures=1, on_image=interrupt)
    assert not manifest.exists()
    write_corpus(tmp_path / "used", subjects=1, captures=1)
    write_corpus(tmp_path / "fresh", subjects=1, captures=1)
    assert contents(tmp_path / "used") == contents(tmp_path / "fresh")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("manifest.csv", b"path,subject,eye\na.pgm,a,left\n"),
        ("manifest.csv", b"\xff\xfe\x00"),
        ("manifest.csv", b""),
        ("images/s0000-right-00.pgm", b"P5\n1 1\n255\n\x00"),
        ("images", b"a file, not a folder"),
    ],
)
def test_someone_elses_file_is_refused_before_anything_is_written(tmp_path, name, content):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=name):
        write_corpus(tmp_path, subjects=1, captures=1)
    assert contents(tmp_path) == {name: content}


@pytest.mark.parametrize(
    ("old", "new"), [("rotation\n", "rotation,exclude\n"), (",true,", ",false,")]
)
def test_a_manifest_that_the_user_extended_is_kept(tmp_path, old, new):
    manifest = write_corpus(tmp_path, subjects=1, captures=1)
    manifest.write_text(manifest.read_text().replace(old, new, 1))
    before = contents(tmp_path)
    with pytest.raises(InputError, match=r"manifest\.csv"):
        write_corpus(tmp_path, subjects=1, captures=1, seed=1)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("argument", "value"),
    [
        ("subjects", 0),
        ("captures", 1.5),
        ("seed", -1),
        ("jobs", 0),
        ("sensors", []),
        ("sensors", "PIER"),
        ("sensors", ["PIER", "webcam"]),
        ("difficulty", -0.1),
        ("difficulty", 3.1),
        ("difficulty", float("nan")),
    ],
)
def test_a_bad_corpus_argument_is_named_and_nothing_is_made(tmp_path, argument, value):
    with pytest.raises(InputError, match=f"^{argument.removesuffix('s')}"):
        write_corpus(tmp_path / "eyes", **{argument: value})
    assert not (tmp_path / "eyes").exists()


@pytest.mark.parametrize(
    ("argument", "value"),
    [("subject", -1), ("capture", "0"), ("eye", "both"), ("sensor", "LG"), ("difficulty", None)],
)
def test_a_bad_eye_argument_is_named(argument, value):
    with pytest.raises(InputError, match=f"^{argument} is"):
        render_eye(**{"seed": 0, "subject": 0, "eye": "left", "capture": 0, argument: value})
