"""The `irex` command. Each command imports the library only when it runs, so help is quick."""

import os
import sys
import warnings
from typing import Annotated

import typer

import irex
from irex.cli import (
    corpus,
    demo,
    export,
    fif,
    ice,
    quality,
    record,
    report,
    run,
    scores,
    sdk,
    validate,
)
from irex.cli.terminal import show_warning, tell
from irex.errors import IrexError, IrexWarning
from irex.files import fill_standard_descriptors

app = typer.Typer(
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(demo.demo)
app.command()(run.run)
app.command()(report.report)
app.command()(validate.validate)
app.command()(scores.scores)
app.command()(export.export)
app.add_typer(corpus.app, name="corpus")
app.add_typer(sdk.app, name="sdk")
app.add_typer(record.app, name="record")
app.add_typer(ice.app, name="ice")
app.add_typer(fif.app, name="fif")
app.add_typer(quality.app, name="quality")


def _show_version(asked: bool) -> None:
    if asked:
        print(f"irex {irex.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Evaluate iris recognition SDKs, after NIST's IREX 08 plan.

    The exit status is 0 when the work is done, 1 when a check found faults, and 2 when the input or
    the call is wrong.

    \b
    Example:
      irex demo
      irex run study.toml -o results
    """


def main() -> None:
    # The arrays are small, and a pool of idle threads would only disturb the timings.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    fill_standard_descriptors()
    sys.stdout = sys.stdout or os.fdopen(1, "w")
    sys.stderr = sys.stderr or os.fdopen(2, "w")
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    warnings.showwarning = show_warning
    warnings.simplefilter("default", IrexWarning)
    try:
        app(prog_name="irex")
    except IrexError as error:
        tell(f"error: {error}")
        sys.exit(2)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        tell(f"error: {place}{error.strerror or error}")
        sys.exit(2)
