"""An SDK behind the calling signature of ICE 2006."""

import contextlib
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import irex
from irex.errors import InputError, IrexError, warn
from irex.files import write_error
from irex.formats import Sensor
from irex.formats.ice.matrix import writing_rows
from irex.formats.ice.parameters import UNKNOWN_DEVICE, IceParameters, read_ice_parameters
from irex.formats.ice.sigset import read_sigset, write_sigset
from irex.ice.extraction import Extractor, Side, locate
from irex.ice.signatures import FAILED, Group, signature_quality, signature_scores
from irex.sdk import Limits, Sdk, load_sdk
from irex.sdk.ice.installation import packaged_reads
from irex.sdk.irex08 import calls
from irex.sdk.irex08.session import Session

BLOCK_SIGNATURES = 256

Log = Callable[[str], None]
Progress = Callable[[str, int, int], None]


@dataclass(frozen=True, slots=True)
class IceSummary:
    """What `run_ice` wrote. `failed_cells` counts the matrix's cells that hold no score."""

    queries: int
    targets: int
    failed_templates: int
    failed_cells: int
    log_file: Path


def load_matcher(
    sdk: Sdk | Path | str,
    limits: Limits | None = None,
    read: Iterable[Path | str] = (),
    private: Mapping[Path, str] | None = None,
) -> Sdk:
    listed = [read] if isinstance(read, str | Path) else list(read)
    if not isinstance(sdk, Sdk):
        listed += packaged_reads(Path(sdk))
        sdk = load_sdk(sdk, limits=limits, read=listed, private=private)
    elif listed:
        raise InputError(f"{sdk.name} is loaded already; give `read` to load_sdk")
    if not sdk.is_matcher:
        raise InputError(
            f"{sdk.name}: not a matcher, which needs {calls.MATCH} and a whole template option"
        )
    return sdk


def run_ice(
    sdk: Sdk | Path | str,
    parameters: Path | str,
    image_directory: Path | str,
    target: Path | str,
    query: Path | str,
    matrix: Path | str,
    quality_target: Path | str | None = None,
    quality_query: Path | str | None = None,
    *,
    limits: Limits | None = None,
    progress: Progress | None = None,
    read: Iterable[Path | str] = (),
) -> IceSummary:
    """Compare every query with every target by an SDK, as an ICE 2006 executable does.

    It writes the distance matrix, the quality sigsets if they are named, and the log file.

    Targets are enrolled and queries verified. A cell with no score holds FLT_MAX. `read` lists
    what the SDK may read.
    """
    settings = _read_settings(parameters)
    folder = Path(os.fspath(image_directory).replace("\\", "/"))
    devices = (
        _sensor(parameters, settings.target_device),
        _sensor(parameters, settings.query_device),
    )
    targets = locate("enrollment", str(target), read_sigset(target), folder, devices[0])
    queries = locate("verification", str(query), read_sigset(query), folder, devices[1])
    images = {s.file for side in (targets, queries) for each in side.sources for s in each}
    private = {file.resolve(): "the images" for file in images}
    private |= {Path(sigset).resolve(): "a sigset" for sigset in (target, query)}
    sdk = load_matcher(sdk, limits, read, private)
    for gap in sdk.confinement.gaps:
        warn(f"the SDK is not fully confined: {gap}")
    named = ((targets, quality_target), (queries, quality_query))
    rated = [(side, Path(path)) for side, path in named if path]
    log_file = _log_path(settings.log_file, Path(matrix))
    _check_outputs(
        [Path(matrix), log_file, *(path for _, path in rated)],
        [Path(parameters), Path(target), Path(query), sdk.path, *images],
    )
    progress = progress or (lambda *_: None)
    shape, failed = (len(queries.signatures), len(targets.signatures)), 0
    with _logging(log_file) as log, Session(sdk, limits) as session:
        log(f"irex {irex.__version__}; SDK {sdk.path}, sha256 {sdk.digest}; {settings}")
        log(f"{shape[0]} queries in {query}; {shape[1]} targets in {target}")
        extractor = Extractor(session, bool(rated), log)
        with writing_rows(matrix, shape, "distance", os.fspath(target), os.fspath(query)) as append:
            work = [(s.role, i) for s in (targets, queries) for each in s.sources for i in each]
            for done, (role, source) in enumerate(work, 1):
                extractor.template(role, source)
                progress("Templates", done, len(work))
            for start in range(0, shape[0], BLOCK_SIGNATURES):
                rows = _part(queries, start)
                columns = (_part(targets, at) for at in range(0, shape[1], BLOCK_SIGNATURES))
                strip = np.hstack([_block(session, extractor, rows, c, log) for c in columns])
                append(strip)
                failed += int(np.count_nonzero(strip == FAILED))
                progress("Comparisons", (start + len(strip)) * shape[1], shape[0] * shape[1])
        _write_qualities(extractor, rated, sdk)
        for attempt in session.take_conduct().attempts:
            log(f"an attempt of the SDK was blocked: {attempt} {attempt.read_line}".strip())
        log(f"wrote {matrix}; {failed} of {shape[0] * shape[1]} cells hold no score")
    if failed:
        warn(f"{failed:,} of {shape[0] * shape[1]:,} cells hold no score; {log_file} says why")
    return IceSummary(*shape, list(extractor.templates.values()).count(None), failed, log_file)


def _read_settings(path: Path | str) -> IceParameters:
    settings = read_ice_parameters(path)
    if re.sub(r"\s", "", settings.type) not in ("1-1", "1:1"):
        raise InputError(f'{path}: type is "{settings.type}"; ICE 2006 has only "1-1"')
    if (mode := settings.feature_extraction_mode).lower() != "full":
        raise InputError(f'{path}: feature_extraction_mode is "{mode}"; ICE 2006 has only "Full"')
    return settings


def _sensor(path: Path | str, device: str) -> int:
    name = re.sub(r"[\s_-]", "", device.upper())
    if name not in (*Sensor.__members__, UNKNOWN_DEVICE):
        warn(f'{path}: IREX has no code for capture_device "{device}"; the SDK is told "unknown"')
    return Sensor.__members__.get(name, Sensor.UNKNOWN)


def _log_path(name: str, matrix: Path) -> Path:
    path = Path(name.replace("\\", "/") or f"{matrix.name}.log")
    if len(path.parts) > 1:
        return path
    return Path("output", path) if name and Path("output").is_dir() else matrix.parent / path


def _check_outputs(outputs: Sequence[Path], inputs: Sequence[Path]) -> None:
    taken = dict.fromkeys(map(os.path.realpath, inputs), "an input")
    for path in outputs:
        if what := "a folder" if path.is_dir() else taken.get(os.path.realpath(path)):
            raise InputError(f"{path} cannot be written, as it is {what}; check the arguments")
        taken[os.path.realpath(path)] = "another output too"


@contextlib.contextmanager
def _logging(path: Path) -> Iterator[Log]:
    """Lines are appended at once, so that a run that is killed leaves its story."""
    with contextlib.ExitStack() as stack:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            file = stack.enter_context(open(path, "a", 1, "utf-8", "backslashreplace"))
        except OSError as error:
            raise write_error(path, error) from None

        def log(message: str) -> None:
            file.write(f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} {' '.join(message.splitlines())}\n")

        try:
            yield log
        except IrexError as error:
            log(f"error: {error}")
            raise


def _part(side: Side, start: int) -> Side:
    span = slice(start, start + BLOCK_SIGNATURES)
    return Side(side.role, side.signatures[span], side.sources[span])


def _block(
    session: Session, extractor: Extractor, queries: Side, targets: Side, log: Log
) -> NDArray[np.float64]:
    rows, columns = ([s for each in side.sources for s in each] for side in (queries, targets))

    def match(wanted: NDArray[np.bool_]) -> NDArray[np.float64]:
        matches = session.match(
            [extractor.template(queries.role, source) for source in rows],
            [extractor.template(targets.role, source) for source in columns],
            wanted,
        )
        for (row, column), failure in matches.failures.items():
            log(f"{rows[row].file} against {columns[column].file}: {calls.MATCH}: {failure}")
        return matches.scores

    return signature_scores(Group(queries.signatures), Group(targets.signatures), match)


def _write_qualities(extractor: Extractor, rated: Sequence[tuple[Side, Path]], sdk: Sdk) -> None:
    qualities = extractor.qualities
    scored = any(quality is not None for quality in qualities.values())
    if rated and not scored:
        warn(f"{sdk.name} gave no quality scores, so the quality sigsets hold none")
    for side, path in rated:
        values = (signature_quality([qualities[s] for s in each]) for each in side.sources)
        pairs = zip(side.signatures, values, strict=True)
        write_sigset(path, (replace(each, quality=q if scored else None) for each, q in pairs))
