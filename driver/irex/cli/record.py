import re
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from irex.cli.terminal import print_json, print_table, printable

app = typer.Typer(
    no_args_is_help=True,
    help="""Show, check, extract and convert iris records.

    A record is a file that holds eye images and facts about them. These commands read IREX 08
    records (version '015'), ISO/IEC 19794-6 of 2005 and 2011, and ANSI/NIST-ITL Type-17.

    \b
    Example:
      irex record convert eye.png -o eye.iso --eye left
      irex record show eye.iso
    """,
)


class Side(StrEnum):
    LEFT = "left"
    RIGHT = "right"


File = Annotated[Path, typer.Argument(help="An iris record.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Size = Annotated[
    str | None,
    typer.Option(
        metavar="WxH", help="The width and height of images without a header, such as 640x480."
    ),
]
Bits = Annotated[
    int | None,
    typer.Option(
        min=8,
        max=16,
        metavar="N",
        help="How many bits of a 16-bit pixel are in use. [default: infer for each image]",
    ),
]


def parse_size(text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    if not (found := re.fullmatch(r"\s*([1-9]\d{0,4})\s*[xX×]\s*([1-9]\d{0,4})\s*", text)):
        raise typer.BadParameter(
            "expected a width and a height, as in 640x480", param_hint="--size"
        )
    return int(found[1]), int(found[2])


def _eye_code(side: Side | None) -> int | None:
    from irex.formats import Eye

    return Eye[side.name] if side else None


@app.command()
def show(file: File, as_json: Json = False) -> None:
    """Print a record's fields.

    For a JPEG 2000 image it also prints how the stream was really coded.

    \b
    Example:
      irex record show eye.iso --json
    """
    from irex.formats import read_record
    from irex.imaging import describe_record

    fields = describe_record(read_record(file))
    if as_json:
        print_json(fields)
        return
    images = fields.pop("images")
    rows = _rows(fields, "")
    for place, image in enumerate(images, 1):
        coding = image.pop("jpeg2000", None)
        rows += [(" ", ""), (f"image {place}", ""), *_rows(image, "  ")]
        if coding:
            rows += [("  JPEG 2000 stream", ""), *_rows(coding, "    ")]
    print_table((), rows if images else [*rows, ("images", "none: a failure record")])


def _rows(fields: dict[str, Any], indent: str) -> list[tuple[str, str]]:
    return [(indent + name.replace("_", " "), _text(value)) for name, value in fields.items()]


def _text(value: Any) -> str:
    if isinstance(value, dict):
        known = [(name, item) for name, item in value.items() if item is not None]
        return ", ".join(f"{name.replace('_', ' ')} {_text(item)}" for name, item in known)
    if isinstance(value, list | tuple):
        return ("; " if isinstance(value, list) else " × ").join(map(_text, value)) or "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "-" if value is None else str(value).replace("\n", "\\n")


@app.command()
def check(file: File, as_json: Json = False) -> None:
    """Check a record's fields and pixels.

    The exit status is 1 if there are faults. Warnings leave it 0.

    \b
    Example:
      irex record check eye.iso
    """
    from irex.validation import check_record_file

    findings = check_record_file(file)
    faults = sum(finding.shall for finding in findings)
    rows = [
        {
            "severity": "fault" if finding.shall else "warning",
            "topic": finding.topic,
            "clause": finding.clause,
            "message": finding.seen,
        }
        for finding in findings
    ]
    if as_json:
        print_json({"file": str(file), "passed": not faults, "findings": rows})
    else:
        for row, finding in zip(rows, findings, strict=True):
            print(printable(f"{row['severity']}: {finding}"))
        print(printable(f"{file}: {verdict(faults, len(findings) - faults)}"))
    raise typer.Exit(1 if faults else 0)


def verdict(faults: int, warnings: int) -> str:
    counts = {"fault": faults, "warning": warnings}
    return ", ".join(f"{n or 'no'} {word}{'s' * (n != 1)}" for word, n in counts.items())


@app.command()
def extract(
    file: File,
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="The image to write: .png, .pgm, .bmp, .tif or .raw; "
            "or .jpg or .jp2 for the stream as stored.",
        ),
    ],
    eye: Annotated[
        Side | None,
        typer.Option(case_sensitive=False, help="Which eye to take, if the record has both."),
    ] = None,
    image: Annotated[
        int | None, typer.Option(metavar="N", help="Which image to take, counting from 1.")
    ] = None,
    boundaries: Annotated[
        bool,
        typer.Option(
            "--boundaries", help="Draw the stored boundaries of the pupil and iris over the image."
        ),
    ] = False,
) -> None:
    """Write a record's image to an image file.

    \b
    Example:
      irex record extract crop.iir -o crop.png --boundaries
    """
    from irex.imaging import extract_image

    legend = extract_image(file, output, eye=_eye_code(eye), number=image, boundaries=boundaries)
    print(printable(f"Image: {output}"))
    print_table((), [(f"  {name}", colour) for name, colour in legend.items()])


@app.command()
def convert(
    source: Annotated[Path, typer.Argument(help="An image, or a record of any version.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The record to write.")
    ],
    budget: Annotated[
        int | None,
        typer.Option(
            "--bytes", min=1, metavar="N", help="The most bytes that the whole record may take."
        ),
    ] = None,
    codec: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="How to code the image: png, jpeg2000 or raw. "
            "[default: png; jpeg2000 with --bytes]",
        ),
    ] = None,
    eye: Annotated[
        Side | None,
        typer.Option(
            case_sensitive=False,
            help="Which eye an image shows, or which to take from a record of both.",
        ),
    ] = None,
    size: Size = None,
    significant_bits: Bits = None,
    captured: Annotated[
        str | None,
        typer.Option(
            metavar="DATE",
            help="When the image was taken, as in 2024-05-31 or 2024-05-31T14:30Z. "
            "[default: the source's, or 1970-01-01]",
        ),
    ] = None,
) -> None:
    """Write an image or a record as ISO/IEC 19794-6:2011.

    With --bytes, the image is compressed until the whole record fits. The coding is lossless
    whenever that fits.

    \b
    Example:
      irex record convert eye.png -o eye.iso --eye left
      irex record convert masked.iir -o card.iso --bytes 3000
    """
    from irex.imaging import convert_record
    from irex.records.capture_time import PLACEHOLDER

    record = convert_record(
        source,
        output,
        budget=budget,
        codec=codec and codec.lower(),
        eye=_eye_code(eye),
        size=parse_size(size),
        depth=significant_bits,
        captured=captured,
    )
    print(printable(f"Record: {output} ({output.stat().st_size:,} bytes)"))
    time = record.representations[0].captured
    unknown = captured is None and time == PLACEHOLDER
    print(
        f"Captured: {time} UTC" + (", a placeholder; state it with --captured" if unknown else "")
    )
