"""The command line."""

import os
import sys
from collections.abc import Callable, Sequence

from sofverify.cli.parser import build_parser
from sofverify.errors import InputError


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. Returns 0 when done, 1 on a negative result, 2 on bad input and 130 on Ctrl-C."""
    _tolerate_narrow_encodings()
    options = build_parser().parse_args(argv)

    def run() -> bool:
        from sofverify.cli import commands

        return bool(getattr(commands, options.command)(options))

    return guarded_exit(run)


def _tolerate_narrow_encodings() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a narrow code page has no Greek


def guarded_exit(run: Callable[[], bool]) -> int:
    """The exit status of ``run``, with bad input and Ctrl-C turned into one line each."""
    try:
        return int(run())
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    except KeyboardInterrupt as interruption:
        print(str(interruption) or "Interrupted.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python fails again at exit
        return 141
