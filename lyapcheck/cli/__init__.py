"""Runs the command line. The exit status is 0 if all is as expected, 1 if not, and 2 for bad usage or input."""

import io
import math
import signal
import sys
import time
from typing import Annotated

import typer

from lyapcheck import InputError
from lyapcheck.cli import commands
from lyapcheck.cli.output import complain
from lyapcheck.runner.pool import PoolError

app = typer.Typer(
    help="Checks, by experiment, the theorems of five papers on continuous-time optimisation.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _name in ("verify", "list_claims", "show", "report", "diff", "search", "replay", "certify", "rate", "solve"):
    app.command(_name.removesuffix("_claims"))(getattr(commands, _name))


def _print_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        print(f"lyapcheck {version('lyapcheck')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


_interrupts = [-math.inf]


def _interrupt(*_: object) -> None:
    """Raises KeyboardInterrupt once for each Ctrl-C, which can arrive twice: from the terminal and from the parent."""
    _interrupts.append(time.monotonic())
    if _interrupts[-1] > _interrupts[-2] + 0.5:
        raise KeyboardInterrupt


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _interrupt)
    try:
        app(prog_name="lyapcheck", windows_expand_args=False)
    except InputError as error:
        complain(f"Error: {error}")
        sys.exit(2)
    except PoolError as error:
        complain(f"Error: {error}. Finished work is kept: add --resume to go on.")
        sys.exit(1)
