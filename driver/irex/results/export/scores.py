"""One condition's scores as CSV, Parquet or a BEE matrix. Each writer says if it was exact."""

import json
import re
from collections.abc import Callable, Iterator
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet
from numpy.typing import NDArray

from irex.files import replacing
from irex.formats import Eye
from irex.formats.ice.matrix import FLT_MAX, GENUINE, IMPOSTOR, writing_rows
from irex.formats.ice.sigset import MODALITIES, Presentation, Signature, write_sigset
from irex.formats.text.tidy import protect
from irex.results.index import (
    StoredCampaign,
    StoredCondition,
    StoredImage,
)
from irex.results.pairs import Side

TARGET, QUERY = "target.xml", "query.xml"

_ROWS_AT_ONCE = 1 << 17
_SIDES = ("enrollment", "verification")
_SCHEMA = pa.schema(
    [
        *(
            (f"{side}_{noun}", pa.string())
            for noun in ("subject", "eye", "image")
            for side in _SIDES
        ),
        ("label", pa.string()),
        ("distance", pa.float64()),
    ]
)
_UNWRITABLE = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def _one_line(text: str) -> str:
    return _UNWRITABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def _batches(
    stored: StoredCampaign, condition: StoredCondition, spell: Callable[[str], str]
) -> Iterator[Any]:
    facts = [
        pa.array([spell(image.subject) for image in stored.images]),
        pa.array([Eye(image.eye).name.lower() for image in stored.images]),
        pa.array([spell(image.path) for image in stored.images]),
    ]
    for block in stored.blocks(condition):
        for first in range(0, block.scores.size, _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            sides, scores = (block.enrollment[rows], block.verification[rows]), block.scores[rows]
            label = pa.repeat("genuine" if block.genuine else "impostor", scores.size)
            columns = [fact.take(side) for fact in facts for side in sides]
            yield pa.record_batch([*columns, label, pa.array(scores)], schema=_SCHEMA)


def write_csv(stored: StoredCampaign, condition: StoredCondition, path: Path) -> bool:
    with replacing(path) as file, pyarrow.csv.CSVWriter(file, _SCHEMA) as writer:
        for batch in _batches(stored, condition, lambda text: protect(_one_line(text))):
            writer.write(batch)
    return True


def write_parquet(stored: StoredCampaign, condition: StoredCondition, path: Path) -> bool:
    schema = _SCHEMA.with_metadata({"irex.condition": json.dumps(condition.columns)})
    with replacing(path) as file, pyarrow.parquet.ParquetWriter(file, schema) as writer:
        for batch in _batches(stored, condition, _one_line):
            writer.write(batch)
    return True


def _panels(stored: StoredCampaign, side: str) -> list[Side]:
    found = {each.panel: each for each in (getattr(pairs, side) for pairs in stored.pairs)}
    return [found[number] for number in sorted(found)]


def _edge(stored: StoredCampaign, side: str) -> NDArray[np.int64]:
    """The images along one side of the matrix."""
    return np.concatenate([panel.images for panel in _panels(stored, side)])


def write_sigsets(stored: StoredCampaign, folder: Path) -> None:
    """Targets enroll and queries verify. Every condition of a campaign has the same two."""
    for name, side in zip((TARGET, QUERY), _SIDES, strict=True):
        write_sigset(folder / name, (_signature(stored.images[at]) for at in _edge(stored, side)))


def _signature(image: StoredImage) -> Signature:
    path = _one_line(image.path)
    extension = PureWindowsPath(path).suffix.removeprefix(".").lower()
    shown = Presentation(path, str(image.line), MODALITIES[Eye(image.eye)], extension)
    return Signature(_one_line(image.subject), (shown,))


def write_bee(stored: StoredCampaign, condition: StoredCondition, path: Path) -> bool:
    """The matrix and, beside it, the mask; one panel of queries is in memory at a time.

    A failure is FLT_MAX, the worst distance to any tool. A pair that was not compared is NaN.
    """
    targets, shape = _edge(stored, "enrollment"), _edge(stored, "verification").shape
    row_of, column_of = np.zeros((2, len(stored.images)), np.intp)
    column_of[targets] = np.arange(targets.size)
    size, exact = (shape[0], targets.size), True
    with (
        writing_rows(path, size, "distance", TARGET, QUERY) as add_scores,
        writing_rows(path.with_suffix(".mask"), size, None, TARGET, QUERY) as add_classes,
    ):
        for panel in _panels(stored, "verification"):
            row_of[panel.images] = np.arange(panel.images.size)
            scores = np.full((panel.images.size, targets.size), np.nan, np.float32)
            classes = np.zeros(scores.shape, np.uint8)
            band = [at for at, p in enumerate(stored.pairs) if p.verification.panel == panel.panel]
            for block in stored.blocks(condition, band):
                cells = row_of[block.verification], column_of[block.enrollment]
                values = np.where(np.isnan(block.scores), FLT_MAX, block.scores)
                with np.errstate(over="ignore"):
                    scores[cells] = values
                exact &= np.array_equal(scores[cells], values)
                classes[cells] = GENUINE if block.genuine else IMPOSTOR
            add_scores(scores)
            add_classes(classes)
    return exact
