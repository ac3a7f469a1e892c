"""Acceptance (A.3.2, A.3.4): the vendor saves outputs, and the lab has to get the same."""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any, get_args

import numpy as np

from irex.corpus import read_manifest
from irex.errors import InputError, warn
from irex.files import read_bytes, write_bytes
from irex.formats import Record, encode_record
from irex.records.image_data import for_matcher
from irex.sdk import Limits, load_sdk
from irex.sdk.interface import Role
from irex.sdk.irex08 import calls
from irex.sdk.irex08.calls import Reply
from irex.sdk.irex08.library import template_function
from irex.sdk.irex08.produced import read_produced
from irex.sdk.irex08.session import Session
from irex.validation.conduct import warn_of_gaps
from irex.validation.specimens import Specimen, real_images

FORMAT_VERSION = 1
MOST_IMAGES = 200


def save_outputs(
    sdk: str | Path,
    images: Path | str,
    output: Path | str,
    *,
    limits: Limits | None = None,
    read: Iterable[Path | str] = (),
) -> int:
    """Run an SDK on a manifest's images, and save what it gives for `compare_outputs`.

    The file is JSON, with a hash of every record and template, and every score. Returns how many
    outputs there are.
    """
    output = Path(output)
    if output.exists():
        _read(output)  # Only an earlier file of outputs may be replaced.
    outputs = _outputs(sdk, Path(images), limits, read)
    write_bytes(output, json.dumps(outputs, indent=1, ensure_ascii=False).encode() + b"\n")
    return len(outputs["results"])


def compare_outputs(
    sdk: str | Path,
    images: Path | str,
    saved: Path | str,
    *,
    limits: Limits | None = None,
    read: Iterable[Path | str] = (),
) -> list[str]:
    """Run an SDK on the images again, and list how it differs from the file of `save_outputs`.

    This is how a lab accepts a vendor's SDK (IREX 08, A.3.4).
    """
    theirs, ours = _read(Path(saved)), _outputs(sdk, Path(images), limits, read)
    if theirs["library"] != ours["library"]:
        warn(f"{sdk} is not the same file as the library that made {saved}, or reads other files")
    return [
        f"{name}: saved {theirs[part].get(name, 'nothing')}; now {ours[part].get(name, 'nothing')}"
        for part in ("images", "results")
        for name in ours[part] | theirs[part]
        if theirs[part].get(name) != ours[part].get(name)
    ]


def _read(path: Path) -> dict[str, Any]:
    try:
        saved: dict[str, Any] = json.loads(read_bytes(path, 2**28))
        version, _ = saved["format_version"], saved["library"]
        if not all(isinstance(saved[part], dict) for part in ("images", "results")):
            raise TypeError
    except InputError:
        raise
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path}: not a file of outputs from `irex sdk save`") from None
    if version != FORMAT_VERSION:
        raise InputError(f"{path}: format {version}; this irex reads {FORMAT_VERSION}")
    return saved


def _digest(content: bytes) -> str:
    return f"{len(content)} bytes, SHA-256 {hashlib.sha256(content).hexdigest()[:16]}"


def _result(reply: Reply) -> str:
    if reply.failure:
        return reply.failure.outcome
    corner = (reply.corner_x, reply.corner_y)
    return _digest(reply.output) + ("" if calls.UNSET_CORNER in corner else f", corner {corner}")


def _outputs(
    spec: str | Path, manifest: Path, limits: Limits | None, read: Iterable[Path | str]
) -> dict[str, Any]:
    if (count := len(read_manifest(manifest).included)) > MOST_IMAGES:
        raise InputError(
            f"{manifest}: {count:,} images; a validation set has {MOST_IMAGES} at most"
        )
    specimens, private = real_images(manifest, MOST_IMAGES)
    sdk = load_sdk(spec, limits=limits, read=read, private=private)
    warn_of_gaps(sdk.confinement)
    results: dict[str, str] = {}
    with Session(sdk, limits) as session:
        templates = [_one_image(session, specimen, results) for specimen in specimens]
        if sdk.is_matcher:
            enrolled, verified = ([each[role] for each in templates] for role in get_args(Role))
            matches = session.match(verified, enrolled, np.ones((count, count), bool))
            for place, score in enumerate(matches.scores.tolist()):
                v, e = divmod(place, count)
                failure = matches.failures.get((v, e))
                name = f"{calls.MATCH} on {specimens[v].name} against {specimens[e].name}"
                results[name] = failure.outcome if failure else repr(score)
    return {
        "format_version": FORMAT_VERSION,
        "library": sdk.digest,
        "images": {
            f"the image {each.name}": _digest(encode_record(each.capture.record()))
            for each in specimens
        },
        "results": results,
    }


def _one_image(
    session: Session, specimen: Specimen, results: dict[str, str]
) -> dict[Role, bytes | None]:
    """Note its records and their templates. Returns the templates of the raw image."""
    sdk, capture = session.sdk, specimen.capture
    records = [capture.record()]
    for kind in sdk.kinds:
        reply = session.run([calls.record_call(kind, capture)])[0]
        results[f"{calls.PRODUCE[kind]} on {specimen.name}"] = _result(reply)
        if isinstance(record := read_produced(reply, capture, kind), Record):
            records.append(record)
    raw: dict[Role, bytes | None] = {}
    for role in get_args(Role) if sdk.is_matcher else ():
        function = template_function(sdk, role)
        batch = [calls.template_call(function, for_matcher(each, "bicubic")) for each in records]
        replies = session.run(batch)
        for record, reply in zip(records, replies, strict=True):
            results[f"{function} on {specimen.name} as kind {record.kind:d}"] = _result(reply)
        raw[role] = None if replies[0].failure else replies[0].output
    return raw
