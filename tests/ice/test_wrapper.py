"""An SDK behind ICE's calling signature, against the formula of c/formula.c."""

import shutil
import struct
import subprocess
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import formula_sdk as sdk
from formula_sdk import people, score, write_corpus
from irex import InputError, IrexWarning
from irex.formats import decode_record
from irex.formats.ice.parameters import IceParameters, read_ice_parameters, write_ice_parameters
from irex.formats.ice.sigset import Presentation, Signature, read_sigset, write_sigset
from irex.ice import package_sdk, run_ice, wrapper
from irex.ice.signatures import signature_quality
from irex.imaging.rasters import read_raster
from irex.sdk import load_sdk
from irex.sdk.irex08 import calls
from irex.sdk.irex08.session import Session

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")
WORST = 3.4028234663852886e38
PARAMETERS = """<?xml version="1.0" encoding="UTF-8"?>
<Experiment name="Exp 1" type="1-1" feature_extraction_mode="Full">
  <Target capture_device="LG2200"/>
  <Query capture_device="TBD"/>
  <LogFile name="run.log"/>
</Experiment>
"""
INPUTS = ("p.xml", ".", "./t.xml", "q.xml")


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    return sdk.build(tmp_path_factory.mktemp("sdk"), "ROLES", f"PAIR_FAULT={sdk.CRASH}")


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("p.xml").write_text(PARAMETERS)


def lay_out(rows, targets, queries):
    write_corpus(Path(), rows)
    shown = [Presentation(r.path.replace("/", "\\"), "", f"IRIS-{r.eye.upper()}") for r in rows]
    for name, side in (("t.xml", targets), ("q.xml", queries)):
        write_sigset(name, [Signature("s", tuple(shown[n] for n in each)) for each in side])


def cells(path, rows, columns, names=b"./t.xml\nq.xml"):
    head = b"D2\n%b\nMF %d %d xV4\x12\n" % (names, rows, columns)
    content = Path(path).read_bytes()
    assert content.startswith(head)
    return [list(row) for row in struct.iter_unpack(f"<{columns}f", content[len(head) :])]


def test_the_matrix_holds_every_score_despite_crashes(library, monkeypatch):
    monkeypatch.setattr(wrapper, "BLOCK_SIGNATURES", 3)
    rows = people(12, {1: sdk.CRASH, 9: sdk.REFUSE})
    lay_out(rows, [[n] for n in range(5)], [[n] for n in range(5, 12)])
    with pytest.warns(IrexWarning, match="12 of 35 cells hold no score"):
        summary = run_ice(library, *INPUTS, "out/m.mtx")
    assert cells("out/m.mtx", 7, 5) == [
        [
            WORST if e.fault or v.fault or (e.number, v.number) == (2, 7) else score(e, v)
            for e in rows[:5]
        ]
        for v in rows[5:]
    ]
    assert summary.failed_templates == 2
    log = Path("out/run.log").read_text()
    assert "images/7.pgm against images/2.pgm: match_templates: crash (SIGSEGV)" in log
    assert "images/9.pgm: convert_image_to_verification_template: returned 6" in log


def test_two_eyes_score_the_mean_of_like_eyes_that_succeeded(library):
    r = people(12, {11: sdk.REFUSE})  # Three left eyes, three right, and so on.
    lay_out(r, [[0, 3], [1]], [[10, 6], [8, 11], [4], [11]])
    run_ice(library, *INPUTS, "m.mtx")
    assert cells("m.mtx", 4, 2) == [
        [fmean([score(r[0], r[6]), score(r[3], r[10])]), score(r[1], r[6])],
        [score(r[0], r[8]), score(r[1], r[8])],
        [score(r[3], r[4]), score(r[1], r[4])],
        [WORST, WORST],
    ]


def test_a_packaged_sdk_runs_after_the_tree_has_moved(library, irex):
    lay_out(rows := people(2), [[0]], [[1]])
    irex("ice", "package", "--sdk", library, "-o", "acme")
    tree = Path(shutil.move("acme", "it's moved"))
    assert sorted(path.name for path in tree.iterdir()) == ["bin", "lib", "output", "temp"]
    arguments = "../p.xml ../ ../t.xml ../q.xml output/m.mtx output/t.xml output/q.xml"
    subprocess.run(["bin/acme", *arguments.split()], cwd=tree, check=True)
    assert cells(tree / "output/m.mtx", 1, 1, b"../t.xml\n../q.xml") == [[score(*rows)]]
    assert {p.name for p in (tree / "output").iterdir()} == {"m.mtx", "t.xml", "q.xml", "run.log"}
    with pytest.raises(InputError, match="exists already"):
        package_sdk(library, tree)


def test_quality_sigsets_are_copies_with_the_quality_of_the_sdks_records(data):
    path = min(data.glob("nist-validation/**/*.pgm"))
    write_sigset("t.xml", signatures := [Signature("557", (Presentation(path.name, "1"),))])
    run_ice("stub:gabor", "p.xml", path.parent, "t.xml", "t.xml", "m.mtx", "qt.xml", "qq.xml")
    with Session(load_sdk("stub:gabor")) as session:
        [reply] = session.run([calls.record_call(3, calls.Capture(read_raster(path)))])
    quality = decode_record(reply.output).image.quality
    assert 1 < quality <= 100
    expected = [replace(signatures[0], quality=quality)]
    assert read_sigset("qt.xml") == read_sigset("qq.xml") == expected
    assert np.allclose(cells("m.mtx", 1, 1, b"t.xml\nt.xml"), 0, atol=0.2)


def test_a_signatures_quality_is_a_positive_mean():
    assert [signature_quality(q) for q in ([70, 81], [80, None], [0], [None])] == [76, 40, 1, 1]


@pytest.mark.parametrize(
    ("change", "outputs", "message"),
    [
        (("", ""), ["q.xml"], "q.xml cannot be written, as it is an input"),
        (("", ""), ["m", "images/0.pgm", "x"], "an input"),
        (("", ""), ["m", "x", "x"], "another output"),
        (("run.log", "t.xml"), ["m"], "an input"),
        (('"1-1"', '"1-N"'), ["m"], 'p.xml: type is "1-N"'),
        (("Full", "Partial"), ["m"], "feature_extraction_mode"),
        (("Experiment", "Sigset"), ["m"], "line 2: <Sigset> is not a parameter file"),
        (("<Query", "<Target"), ["m"], "line 4: a second <Target>"),
    ],
)
def test_a_wrong_call_is_refused_and_changes_nothing(library, change, outputs, message):
    lay_out(people(2), [[0]], [[1]])
    Path("p.xml").write_text(PARAMETERS.replace(*change))
    before = {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}
    with pytest.raises(InputError, match=message):
        run_ice(library, *INPUTS, *outputs)
    assert {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()} == before


def test_a_missing_image_is_named(library):
    lay_out(people(2), [[0]], [[1]])
    Path("images/1.pgm").unlink()
    with pytest.raises(InputError, match=r"q.xml, line 3: there is no image images/1.pgm"):
        run_ice(library, *INPUTS, "m.mtx")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_parameter_file_is_read_as_it_was_saved(encoding):
    Path("p.xml").write_text(PARAMETERS.replace("LogFile n", "logfile N"), encoding, newline="\r\n")
    assert read_ice_parameters("p.xml") == IceParameters(
        "Exp 1", "1-1", "Full", "LG2200", "TBD", "run.log"
    )


WORDS = st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1)


@given(st.builds(IceParameters, *[WORDS] * 5, WORDS | st.just("")))
def test_parameters_round_trip(tmp_path_factory, parameters):
    write_ice_parameters(path := tmp_path_factory.getbasetemp() / "p.xml", parameters)
    assert read_ice_parameters(path) == parameters
