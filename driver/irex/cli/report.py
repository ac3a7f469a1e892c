from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from irex.cli.terminal import tell


class DetAxes(StrEnum):
    NORMAL = "normal"
    LOG = "log"


def report(
    folder: Annotated[Path, typer.Argument(help="A campaign's results folder.")],
    axes: Annotated[
        DetAxes, typer.Option(help="The axes of DET plots: normal-deviate or logarithmic.")
    ] = DetAxes.NORMAL,
    anonymize: Annotated[
        bool, typer.Option("--anonymize", "--anonymise", help="Put letters for the SDKs' names.")
    ] = False,
    show_paths: Annotated[
        bool, typer.Option("--show-paths", help="Name images by path, not only by manifest line.")
    ] = False,
    show_images: Annotated[
        bool,
        typer.Option("--show-images", help="Show the worst pairs as images, to find wrong labels."),
    ] = False,
) -> None:
    """Write the report again from a campaign's tables.

    It calls no SDK. By default a report names no image or subject, and shows no pair of eyes.

    \b
    Example:
      irex report results --anonymize
      irex report results --show-images --show-paths
    """
    from irex.report import write_report

    path = write_report(
        folder, axes=axes.value, anonymize=anonymize, show_paths=show_paths, show_images=show_images
    )
    print(f"Report: {path}")
    if anonymize:
        tell("The CSV tables, campaign.json, gallery/ and store/ still name the SDKs")
