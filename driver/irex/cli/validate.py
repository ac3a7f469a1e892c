import json
import tomllib
from collections import Counter
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated, Any

import typer

from irex.cli.terminal import print_json, printable

SdkArgument = Annotated[
    str, typer.Argument(help="A library, its folder, an IREX 10 submission, or stub:NAME.")
]
NoConfine = Annotated[
    bool, typer.Option("--no-confine", help="Let the SDK reach your files and the network.")
]
Read = Annotated[
    list[Path] | None,
    typer.Option(
        "--read", metavar="PATH", help="A file or folder that the SDK may read. May be repeated."
    ),
]


def _option(typed: str) -> tuple[str, Any]:
    """The value is read as in an experiment file. Text needs no quotes."""
    name, equals, value = (each.strip() for each in typed.partition("="))
    if not (name and equals):
        raise typer.BadParameter(f'"{typed}" is not NAME=VALUE', param_hint="--option")
    try:
        return name, json.loads(json.dumps(tomllib.loads(f"value = {value}")["value"]))
    except (tomllib.TOMLDecodeError, TypeError):  # A date stays text too.
        return name, {"True": True, "False": False}.get(value, value)


def validate(
    sdk: Annotated[
        str,
        typer.Argument(
            help="A library, its folder, an IREX 10 submission, stub:NAME, or file.py:Class."
        ),
    ],
    images: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="A manifest of real images, whose first 24 are tried too."
        ),
    ] = None,
    output: Annotated[
        Path,
        typer.Option(
            "-o", "--output", metavar="FOLDER", help="Where the inputs of faulty calls are saved."
        ),
    ] = Path("irex-validation"),
    call_seconds: Annotated[
        float,
        typer.Option(min=0.01, metavar="X", help="The seconds after which a call counts as hung."),
    ] = 10,
    read: Read = None,
    no_confine: NoConfine = False,
    interpreter: Annotated[
        str, typer.Option(metavar="PATH", help="The Python that runs a Python matcher.")
    ] = "",
    option: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUE",
            help="An argument for a Python matcher's constructor. May be repeated.",
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the checks as JSON.")] = False,
) -> None:
    """Check an SDK or a Python matcher, and say what to mend.

    A library is held to the rules of IREX 08 or IREX 10, on synthetic eyes and on bad input. The
    exit status is 1 if a check fails.

    \b
    Example:
      irex validate vendor/libIREX.so
      irex validate matcher.py:Matcher --option shifts=8
    """
    from irex.sdk import Limits
    from irex.validation import validate_sdk

    limits = Limits(call_seconds=call_seconds, confine=not no_confine)
    limits = replace(limits, match_seconds=min(limits.match_seconds, call_seconds))
    checks = validate_sdk(
        sdk,
        images=images,
        save_to=output,
        limits=limits,
        read=read or (),
        interpreter=interpreter,
        options=dict(map(_option, option or ())),
    )
    counts = Counter(check.status for check in checks)
    if as_json:
        print_json({"checks": list(map(asdict, checks))})
    else:
        for check in checks:
            lines = check.message.splitlines()
            lines += [f"mend: {mend}" for mend in check.mend.splitlines()]
            lines += [f"repeat: {check.repeat}"] if check.repeat else []
            head = f"{check.status:<5} {check.id:<17} "
            if check.status in ("pass", "skip"):
                lines[-1] += f" ({check.clause})"
            print(printable(head + f"\n{'':{len(head)}}".join(lines)))
        print("\n" + ", ".join(f"{counts[s]} {s}" for s in ("pass", "warn", "fail", "skip")))
    if counts["fail"]:
        raise typer.Exit(1)
