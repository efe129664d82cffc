"""The `wearline` command."""

import errno
import os
import sys
from collections.abc import Sequence

from wearline.cli.arguments import build_parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. Bad input ends in a message and exit status 2, never in a traceback."""
    arguments = build_parser().parse_args(argv)

    # Matrices here are small, so more threads only cost time. This must come before NumPy loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

    from wearline.cli import commands
    from wearline.core.errors import InputError

    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")  # a Windows console may lack a name's letters
    try:
        getattr(commands, arguments.command)(arguments)
    except InputError as error:
        message = str(error)
    except BrokenPipeError:  # the reader left, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        remedy = "Free some disk space" if full else "Check the path and its permissions"
        place = f"{error.filename}: " if error.filename else ""
        message = f"{place}{error.strerror or error}. {remedy}, then run the command again."
    except MemoryError:
        message = "out of memory. Split a large table into a folder of parts, or free some memory."
    except KeyboardInterrupt:
        return 130
    else:
        return 0
    print(f"wearline: error: {message}", file=sys.stderr)
    return 2
