import json
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from irex.corpus import check_corpus
from record_samples import coded, texture


def write(folder, rows, header="path,subject,eye,width,height"):
    for row, content in rows.items():
        if content is not None:
            (folder / row.split(",")[0]).write_bytes(content)
    (folder / "manifest.csv").write_text("\n".join([header, *rows]))
    return folder / "manifest.csv"


def png(seed):
    return coded(texture(seed), "PNG")


@pytest.fixture
def troubled(tmp_path):
    return write(
        tmp_path,
        {
            "2.png,a,left": png(2),
            "3.bmp,a,left": coded(texture(2), "BMP"),
            "4.png,a,left": png(4)[:500],
            "5.png,a,left": None,
            "6.raw,a,left,64,48": bytes(3000),
            "7.jpg,007,left": coded(texture(7), "JPEG"),
            "8.png,7,left": coded(texture(8).astype(np.uint16) << 4, "PNG"),
            "9.png,7,left": coded(texture(9).astype(np.uint16) << 2, "PNG"),
            "10.png,b,X": png(10),
            "11.raw,a,unknown,64,48": bytes(64 * 48),
        },
    )


def test_all_problems_are_reported_at_once(troubled):
    found = check_corpus(troubled)
    assert [(f.topic, f.fault, [entry.line for entry in f.entries]) for f in found.findings] == [
        ("manifest", True, []),
        ("unreadable", True, [4]),
        ("unreadable", True, [5]),
        ("unreadable", True, [6]),
        ("identical", True, [2, 3]),
        ("lossy", False, [7]),
        ("converted", False, [8]),
        ("converted", False, [9]),
        ("mixed-depths", False, [9]),
        ("blank", False, [11]),
        ("single-image", False, [7, 11]),
        ("unknown-eye", False, [11]),
        ("similar-subjects", False, [7, 8]),
    ]
    causes = 'line 10: eye is "X"', "cut short", "No such file", "3,000 bytes, but a raw"
    assert all(cause in f.message for cause, f in zip(causes, found.findings, strict=False))


def test_faults_give_exit_status_1(irex, troubled):
    printed = irex("corpus", "check", troubled, status=1).stdout
    assert "fault: line 2 (2.png), line 3 (3.bmp): the images are identical" in printed
    assert printed.endswith("5 faults, 8 warnings\n")


def test_nists_images_pass_with_warnings(irex, data):
    found = json.loads(irex("corpus", "check", data / "nist-validation", "--json").stdout)
    # Eyes of 5, 5 and 1 images.
    assert (found["genuine_comparisons"], found["impostor_comparisons"]) == (20, 35)
    assert found["lowest_fmr"] == 3 / 35
    rows = [{"line": n + 2, "path": f"{n:02}.pgm"} for n in range(11)]
    assert [(f["severity"], f["topic"], f["images"]) for f in found["findings"]] == [
        ("warning", "single-image", rows[10:]),
        ("warning", "assumed-scan", rows),
    ]


def test_a_corpus_without_pairs_fails_and_excluded_rows_are_not_opened(tmp_path):
    rows = {"1.png,a,L,probe": png(1), "2.png,a,L,probe": png(2), "3.png,b,L,gallery,yes": None}
    found = check_corpus(write(tmp_path, rows, "path,subject,eye,role,exclude"))
    assert [finding.topic for finding in found.findings] == ["pairs", "pairs", "one-role"]
    assert (found.passed, found.lowest_fmr) == (False, None)


ROLES = st.sampled_from(["enrollment", "verification", "both"])
ROWS = st.tuples(st.sampled_from("abc"), st.sampled_from("LRU"), ROLES)


@settings(max_examples=30)
@given(st.lists(ROWS, min_size=1, max_size=15))
def test_comparisons_equal_a_count_of_every_pair(tmp_path_factory, rows):
    lines = dict.fromkeys(f"{n}.png,{','.join(row)}" for n, row in enumerate(rows))
    found = check_corpus(write(tmp_path_factory.mktemp("pairs"), lines, "path,subject,eye,role"))
    pairs = [(a, b) for a, b in combinations(rows, 2) if a[2] != b[2] or a[2] == "both"]
    assert found.genuine_comparisons == sum(a[:2] == b[:2] for a, b in pairs)
    assert found.impostor_comparisons == sum(a[0] != b[0] for a, b in pairs)
