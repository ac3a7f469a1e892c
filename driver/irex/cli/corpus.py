from collections import defaultdict
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from irex.cli.record import Bits, Json, Size, parse_size, verdict
from irex.cli.terminal import print_json, printable, progress_display, tell
from irex.errors import InputError

if TYPE_CHECKING:
    from irex.corpus import CorpusCheck

_ROWS_NAMED = 5
_STRAYS_NAMED = 10

app = typer.Typer(
    no_args_is_help=True,
    help="""Make and check corpora and their manifests.

    A corpus is a set of eye images. Its manifest is a CSV file that gives the path, subject and
    eye of each.

    \b
    Example:
      irex corpus scan images
      irex corpus check images/manifest.csv
    """,
)


@app.command()
def synth(
    folder: Annotated[Path, typer.Argument(help="Where the images and manifest.csv go.")],
    subjects: Annotated[
        int, typer.Option(metavar="N", help="How many people to draw, each with two eyes.")
    ] = 20,
    captures: Annotated[
        int, typer.Option(metavar="N", help="How many images to draw of each eye.")
    ] = 4,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed gives the same eyes.")] = 0,
    sensor: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="The camera to imitate: LG2200 or PIER. May be repeated. [default: both]",
        ),
    ] = None,
    difficulty: Annotated[
        float,
        typer.Option(
            metavar="X", help="How poor the images are, from 0 (sharp and wide open) to 3."
        ),
    ] = 1.0,
    jobs: Annotated[
        int | None,
        typer.Option(
            "-j", "--jobs", min=1, metavar="N", help="How many threads draw. [default: one a core]"
        ),
    ] = None,
) -> None:
    """Draw a corpus of synthetic eyes, with its manifest.

    The eyes are for trying software. Error rates on them say nothing of real eyes.

    \b
    Example:
      irex corpus synth eyes --subjects 50 --captures 3
    """
    import os

    from irex.corpus.synthetic import write_corpus

    done = count(1)
    with progress_display() as progress:
        manifest = write_corpus(
            folder,
            subjects=subjects,
            captures=captures,
            seed=seed,
            sensors=[name.upper() for name in sensor or ("LG2200", "PIER")],
            difficulty=difficulty,
            jobs=jobs or len(os.sched_getaffinity(0)),
            on_image=lambda: progress("Drawing eyes", next(done), 2 * subjects * captures),
        )
    print(f"Manifest: {manifest}")


@app.command()
def scan(
    folder: Annotated[Path, typer.Argument(help="The folder that holds the images, at any depth.")],
    pattern: Annotated[
        str | None,
        typer.Option(
            metavar="TEXT",
            help="Where the subject and the eye stand in a path, as in '{subject}/{eye}/*.bmp'. "
            "[default: recognise the layout]",
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="The manifest to write. [default: FOLDER/manifest.csv]",
        ),
    ] = None,
    sigset: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="An ICE sigset: an XML list of images and their subjects. May be repeated.",
        ),
    ] = None,
    sensor: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The camera that took all the images, such as LG2200."),
    ] = None,
    scan_type: Annotated[
        str | None,
        typer.Option(
            "--scan",
            metavar="TYPE",
            help="How all the images were scanned: progressive or interlaced.",
        ),
    ] = None,
    significant_bits: Bits = None,
    size: Size = None,
    force: Annotated[bool, typer.Option("--force", help="Replace an existing manifest.")] = False,
) -> None:
    """Write a manifest of the images in a folder.

    Subjects and eyes are read from the paths by --pattern, or from ICE sigsets. The layouts of
    CASIA, IIT Delhi, MMU, ICE and NIST are recognised without either.

    \b
    Example:
      irex corpus scan images
      irex corpus scan images --pattern '{subject}/{eye}/*.bmp'
    """
    from irex.corpus import scan_corpus

    found = scan_corpus(
        folder,
        output,
        pattern=pattern,
        sigsets=sigset or (),
        sensor=sensor,
        scan=scan_type,
        depth=significant_bits,
        size=parse_size(size),
        overwrite=force,
    )
    by_cause = defaultdict(list)
    for path, why in found.strays.items():
        by_cause[why].append(path)
    for why, paths in by_cause.items():
        for path in paths[:_STRAYS_NAMED]:
            tell(f"left out: {path}: {why}")
        if len(paths) > _STRAYS_NAMED:
            tell(f"left out: {len(paths) - _STRAYS_NAMED:,} more files: {why}")
    entries = found.manifest.entries
    eyes = {(entry.subject, entry.eye) for entry in entries}
    counts = _counts(len(entries), len(eyes), len({subject for subject, _ in eyes}))
    print(printable(f"{counts}, by {found.layout}; {len(found.strays):,} left out"))
    print(printable(f"Manifest: {found.manifest.path}"))


def _counts(images: int, eyes: int, subjects: int) -> str:
    counts = {"image": images, "eye": eyes, "subject": subjects}
    return " of ".join(f"{n:,} {word}{'s' * (n != 1)}" for word, n in counts.items())


@app.command()
def check(
    manifest: Annotated[Path, typer.Argument(help="A manifest, or the folder of manifest.csv.")],
    as_json: Json = False,
    fmr: Annotated[
        list[float] | None,
        typer.Option(
            metavar="X",
            help="A target false match rate, as a fraction. May be repeated. "
            "[default: 0.01, 0.001, 0.0001]",
        ),
    ] = None,
    margin: Annotated[
        float,
        typer.Option(
            metavar="X", help="The rise in the false non-match rate that a study is to rule out."
        ),
    ] = 0.01,
) -> None:
    """Report every problem of a corpus, and what it can show.

    It decodes every image. The exit status is 1 if there are faults.

    \b
    Example:
      irex corpus check images/manifest.csv --fmr 0.001 --margin 0.02
    """
    from irex.corpus.check import check_corpus, reach_of

    targets = fmr or [1e-2, 1e-3, 1e-4]
    for flag, value in [*(("--fmr", target) for target in targets), ("--margin", margin)]:
        if not 0 < value < 1:
            raise InputError(f"{flag} is {value:g}; expected a fraction, such as 0.01 for 1%")
    with progress_display() as progress:
        found = check_corpus(
            manifest / "manifest.csv" if manifest.is_dir() else manifest,
            lambda done, total: progress("Reading images", done, total),
        )
    reach = reach_of(found)
    if as_json:
        needs = {"smallest_margin": reach.smallest_margin, "margin": margin}
        print_json(_as_json(found) | needs | {"subjects_needed": reach.subjects_for(margin)})
    else:
        _print_check(found, [*map(reach.of_target, targets), reach.of_margin(margin)])
    raise typer.Exit(0 if found.passed else 1)


def _print_check(found: "CorpusCheck", reach: list[str]) -> None:
    for _, fault, message, entries in found.findings:
        named = entries if fault else entries[:_ROWS_NAMED]
        places = ", ".join(f"line {entry.line} ({entry.path})" for entry in named)
        if len(entries) > len(named):
            places += f" and {len(entries) - len(named):,} more"
        parts = "fault" if fault else "warning", places, message
        print(printable(": ".join(filter(None, parts))))
    print(_counts(len(found.manifest.included), found.eyes, found.subjects))
    print(
        f"{found.genuine_comparisons:,} genuine and "
        f"{found.impostor_comparisons:,} impostor comparisons"
    )
    lowest = f"{found.lowest_fmr:.3g}" if found.lowest_fmr else "none"
    print(f"Lowest FMR that the corpus supports: {lowest}", *reach, sep="\n")
    faults = sum(finding.fault for finding in found.findings)
    print(printable(f"{found.manifest.path}: {verdict(faults, len(found.findings) - faults)}"))


def _as_json(found: "CorpusCheck") -> dict[str, Any]:
    return {
        "manifest": str(found.manifest.path),
        "passed": found.passed,
        "images": len(found.manifest.included),
        "eyes": found.eyes,
        "subjects": found.subjects,
        "genuine_comparisons": found.genuine_comparisons,
        "impostor_comparisons": found.impostor_comparisons,
        "lowest_fmr": found.lowest_fmr,
        "findings": [
            {
                "severity": "fault" if fault else "warning",
                "topic": topic,
                "message": message,
                "images": [{"line": entry.line, "path": entry.path} for entry in entries],
            }
            for topic, fault, message, entries in found.findings
        ],
    }
