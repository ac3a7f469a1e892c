"""Workbooks, arrays and archives, written by their own libraries. What is not read is named."""

import gzip
import io
import json
import pickle
import sqlite3
import sys
import tarfile
import zipfile

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from scipy.io import savemat

from irex.errors import InputError
from irex.formats import read_scores

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")

GENUINE, IMPOSTOR = [0.9, 0.8, 0.3], [0.5, 0.2, 1 / 7, 0.05]
SCORES, LABELS = GENUINE + IMPOSTOR, [1] * 3 + [0] * 4
POOLS = []  # A pool of pyarrow must outlive whatever was taken from it.
TABLE = pd.DataFrame({"label": LABELS, "score": SCORES})


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)


def hdf5(path, user_block=None, **datasets):
    with h5py.File(path, "w", userblock_size=user_block) as file:
        file.update(datasets)


def zipped(path, **members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def tarred(path, content):
    with tarfile.open(path, "w:xz") as archive:
        member = tarfile.TarInfo("../../scores")
        member.size = len(content)
        archive.addfile(member, io.BytesIO(content))


def npz(path, **arrays):
    with open(path, "wb") as file:
        np.savez_compressed(file, **arrays)


WORDS = np.array(["target"] * 3 + ["nontarget"] * 4, object)
ROWS = [
    ["Trial of May"],
    [],
    ["Genuine", "Score", "Note"],
    *zip(map(bool, LABELS), SCORES, strict=True),
]
WRITERS = {
    "xlsx": lambda p: workbook(p, Notes=[["By us"]], Data=ROWS),
    "xlsx of pandas": lambda p: TABLE.to_excel(p, engine="openpyxl"),
    "xlsx sheets": lambda p: workbook(p, Impostor=zip(IMPOSTOR), Genuine=zip(GENUINE)),
    "mat classes": lambda p: savemat(p, {"gen": GENUINE, "imp": IMPOSTOR, "threshold": 0.4}),
    "mat struct": lambda p: savemat(p, {"run": {"scores": SCORES, "labels": WORDS}}),
    "mat rows": lambda p: savemat(p, {"x": [SCORES, LABELS]}, do_compression=True),
    "hdf5": lambda p: hdf5(p, **{"run/scores": SCORES, "run/labels": WORDS}),
    "hdf5 rows": lambda p: hdf5(p, 512, genuine=[GENUINE], impostor=[IMPOSTOR]),
    "hdf5 records": lambda p: hdf5(p, table=TABLE.to_records(index=False)),
    "npz": lambda p: npz(p, y_true=np.array(LABELS, bool), y_score=SCORES, faces=np.ones((7, 30))),
    "zip": lambda p: zipped(p, **{"a/s.csv": TABLE.to_csv(), "__MACOSX/a/._s.csv": "x"}),
    "tar": lambda p: tarred(p, gzip.compress(TABLE.to_csv(index=False).encode())),
    "packed parquet": lambda p: p.write_bytes(gzip.compress(TABLE.to_parquet())),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_each_kind_gives_the_scores_and_when_cut_short_an_error(tmp_path, kind):
    WRITERS[kind](path := tmp_path / "s.xlsx")
    (scores,) = read_scores(path)
    assert scores.scores(True).tolist() == GENUINE
    assert scores.scores(False).tolist() == pytest.approx(IMPOSTOR, rel=1e-15)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    with pytest.raises(InputError, match=r"s\.xlsx"):
        read_scores(path)


def test_one_of_several_sheets_or_groups_must_be_chosen(tmp_path):
    workbook(book := tmp_path / "s.xlsx", Dev=ROWS, Eval=ROWS[:-1], Summary=[["EER", 0.1]])
    hdf5(
        file := tmp_path / "s.h5",
        **{f"{g}/{c}": TABLE[c][: 7 - n] for n, g in enumerate(["Dev", "Eval"]) for c in TABLE},
    )
    for path in (book, file):
        with pytest.raises(InputError, match=r"(?s)--part Dev.*--part Eval$"):
            read_scores(path)
        assert read_scores(path, part="Eval")[0].count(False) == 3


def database(path):
    with sqlite3.connect(path) as connection:
        connection.execute("create table scores (score)")
    connection.close()


@pytest.mark.parametrize(
    ("write", "name"),
    [
        (lambda p: p.write_bytes(pickle.dumps(SCORES)), "pickle"),
        (lambda p: p.write_text(json.dumps(SCORES)), "JSON"),
        (lambda p: TABLE.to_json(p, orient="records", lines=True), "JSON"),
        (lambda p: TABLE.to_feather(p), "Feather"),
        (lambda p: p.write_bytes(pa.compress(b"1 0.5", "zstd", asbytes=True)), "Zstandard"),
        (lambda p: savemat(p, {"x": SCORES}, format="4"), "MATLAB 4"),
        (lambda p: zipped(p, a="1", b="2"), r"zip archive of 2 files \(a, b\)"),
        (lambda p: savemat(p, {"scores": SCORES, "labels": LABELS[1:]}), "differ in length"),
        (database, "SQLite"),
    ],
)
def test_what_is_not_read_is_named(tmp_path, write, name):
    write(path := tmp_path / "s.mat")
    with pytest.raises(InputError, match=name):
        read_scores(path)


def test_without_h5py_the_message_says_what_to_install(tmp_path, monkeypatch):
    WRITERS["hdf5"](path := tmp_path / "s")
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(InputError, match=r"HDF5.*pip install h5py"):
        read_scores(path)


def test_long_ids_in_a_parquet_file_are_refused_without_being_spelled_out(tmp_path):
    codes = np.arange(200_000, dtype=np.int32) % 2
    long = pa.DictionaryArray.from_arrays(codes, ["a" * 10_000, "b" * 10_000])
    table = pa.table({"id1": long, "id2": long, "label": codes, "score": codes})
    pq.write_table(table, path := tmp_path / "s", compression="zstd", store_schema=False)
    pool, usual = pa.proxy_memory_pool(pa.default_memory_pool()), pa.default_memory_pool()
    POOLS.append(pool)
    pa.set_memory_pool(pool)
    try:
        with pytest.raises(InputError, match="row 1: an id beyond the limit of 1,024"):
            read_scores(path)
        # As mere notes, they do no harm.
        assert read_scores(path, columns="skip,skip,label,score")[0].count(True) == 100_000
    finally:
        pa.set_memory_pool(usual)
    assert pool.max_memory() < 50 * 2**20
