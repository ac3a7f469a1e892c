"""Saved calls: a JSON file with the inputs beside it, and making those calls again."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from irex.errors import InputError
from irex.files import read_bytes, refuse_to_replace, write_bytes
from irex.imaging.rasters import MAX_FILE_BYTES
from irex.sandbox.confinement import Conduct
from irex.sdk import Limits, load_sdk
from irex.sdk.irex08 import calls
from irex.sdk.irex08.calls import Call
from irex.sdk.irex08.library import bundled_paths
from irex.sdk.irex08.session import Session
from irex.validation.conduct import LOADING, UNLOADING, warn_of_gaps
from irex.validation.irex08.bench import Bench, Observation
from irex.validation.irex08.evidence import stated

FORMAT_VERSION = 1


def _pgm_header(arguments: dict[str, int]) -> bytes:
    return f"P5\n{arguments['width']} {arguments['height']}\n255\n".encode()


def save_calls(path: Path, saved: Sequence[Call]) -> None:
    described = []
    for call in saved:
        names = []
        for content in call.inputs:
            suffix = ".template" if call.function == calls.MATCH else ".iir"
            if "width" in call.arguments:
                content, suffix = _pgm_header(call.arguments) + content, ".pgm"
            names.append(f"input-{hashlib.sha256(content).hexdigest()[:12]}{suffix}")
            write_bytes(path.with_name(names[-1]), content)
        arguments = {name: value for name, value in call.arguments.items() if name in _SAVED}
        described.append(
            {"function": call.function, "inputs": names, **arguments}
            | {"fill": call.fill, "guard": call.guard}
        )
    document = {"format_version": FORMAT_VERSION, "calls": described}
    write_bytes(path, json.dumps(document, indent=2).encode() + b"\n")


# The arguments that are saved, and the first value that is too large for each.
_SAVED = (
    dict.fromkeys(("eye", "scan", "horizontal", "vertical"), 256)
    | dict.fromkeys(("width", "height", "sensor", "radial", "circumferential"), 2**16)
    | {"allocated": 2**30}
)


def _read_calls(path: Path) -> tuple[list[Call], list[Path]]:
    """The calls, and the files that hold their inputs."""
    try:
        document = json.loads(read_bytes(path, 2**20))
        if document["format_version"] != FORMAT_VERSION:
            raise ValueError(f"format {document['format_version']}, not {FORMAT_VERSION}")
        batch = [_read_call(path, described) for described in document["calls"]]
        return batch, [path.with_name(n) for each in document["calls"] for n in each["inputs"]]
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, IndexError) as error:
        raise InputError(f"{path}: not calls that `irex validate` saved ({error!r})") from None


def _read_call(path: Path, described: dict[str, object]) -> Call:
    function, names, fill, guard = (described[k] for k in ("function", "inputs", "fill", "guard"))
    if not (isinstance(function, str) and isinstance(names, list) and fill in range(256)):
        raise ValueError("a function, its inputs or the fill is wrong")
    inputs = [read_bytes(path.with_name(name), MAX_FILE_BYTES) for name in names]
    arguments = {name: int(str(described[name])) for name in _SAVED if name in described}
    if wrong := [name for name, value in arguments.items() if not 0 <= value < _SAVED[name]]:
        raise ValueError(f"{wrong[0]} is out of range")
    kinds = {name: kind for kind, name in calls.PRODUCE.items()}
    if function in kinds:
        header = _pgm_header(arguments)
        if len(inputs[0]) != len(header) + arguments["width"] * arguments["height"]:
            raise ValueError(f"{names[0]} is not of the stated size")
        inputs = [inputs[0].removeprefix(header)]
        base = calls.record_arguments(kinds[function])
    elif function == calls.MATCH:
        base = calls.match_call(*(each[:0xFFFF] for each in inputs)).arguments
    elif function == calls.PID:
        base = calls.pid_call().arguments
    else:
        base = calls.template_call(function, inputs[0]).arguments
    side = "start" if guard == "start" else "end" if guard == "end" else ""
    return Call(function, tuple(inputs), base | arguments, int(str(fill)), side)  # type: ignore[arg-type]


def repeat_calls(
    sdk: str | Path,
    saved: Path | str,
    *,
    output: Path | None = None,
    limits: Limits | None = None,
    read: Iterable[Path | str] = (),
) -> list[str]:
    """Make again the faulty calls that `validate_sdk` saved, and say what each did.

    `output` gets the bytes that the last one made.
    """
    batch, inputs = _read_calls(Path(saved))
    loaded = load_sdk(sdk, limits=limits, read=read)
    warn_of_gaps(loaded.confinement)
    if output:
        own = (file for path in bundled_paths(loaded) for file in (path, *path.rglob("*")))
        refuse_to_replace(output, saved, *inputs, loaded.path, *own)
    if absent := {call.function for call in batch} - loaded.exports:
        raise InputError(f"{sdk} does not export {min(absent)}, which {saved} calls")
    with Session(loaded, limits) as session:
        bench = Bench(session)
        lines = [f"{LOADING}: {note}" for note in _notes(bench.loading)]
        for call in batch:
            if at := bench.call("", call, essential=True):
                held = 0 if at.reply.fault else session.live_host().memory_bytes("VmData")
                lines += _describe(at, held)
        bench.unload()
        failure, conduct = bench.unloading
        lines += (f"{UNLOADING}: {note}" for note in (failure, *_notes(conduct)) if note)
    if output and bench.log:
        write_bytes(output, _output(bench.log[-1]))
    return lines


def _output(at: Observation) -> bytes:
    is_record = at.call.function in calls.PRODUCE.values()
    return stated(at.reply.output) if is_record else at.reply.output


def _describe(at: Observation, held: int) -> Iterator[str]:
    reply = at.reply
    if reply.fault:
        yield f"{at.place}: {reply.fault}"
    else:
        content = _output(at)
        result = f"{len(content):,} bytes with SHA-256 {hashlib.sha256(content).hexdigest()[:12]}"
        if at.call.function == calls.MATCH:
            result = f"score {reply.score!r}"
        elif at.call.function == calls.PID:
            result = f"id {reply.pid:#x}, address {content.split(bytes(1))[0]!r}"
        elif reply.corner_x != calls.UNSET_CORNER:
            result += f", corner ({reply.corner_x}, {reply.corner_y})"
        cost = f"{reply.wall_ns / 1e6:.3g} ms, {held // 1024:,} KB held"
        yield f"{at.place}: returned {reply.code}, {result} ({cost})"
    if reply.input_changed:
        yield "  it changed its input"
    yield from (f"  {note}" for note in _notes(at.conduct))


def _notes(conduct: Conduct) -> Iterator[str]:
    notes = {
        "it read standard input": conduct.read_stdin,
        f"standard output: {conduct.stdout!r}": conduct.stdout,
        f"standard error: {conduct.stderr!r}": conduct.stderr,
    }
    yield from (note for note, happened in notes.items() if happened)
    yield from (f"blocked, {attempt}" for attempt in conduct.attempts)
