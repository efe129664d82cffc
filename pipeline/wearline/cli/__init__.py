"""The `wearline` command."""

import gc
import os
import sys
from collections.abc import Sequence

from wearline.cli.arguments import build_parser

_OBJECTS_PER_COLLECTION = 50_000


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. Bad input ends in a message and exit status 2, never in a traceback."""
    arguments = build_parser().parse_args(argv)

    # Matrices here are small, so more threads only cost time. This must come before NumPy loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

    from wearline.cli import commands
    from wearline.core.errors import InputError, explain

    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")  # a Windows console may lack a name's letters
    try:
        return getattr(commands, arguments.command)(arguments) or 0
    except BrokenPipeError:  # the reader left, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (InputError, OSError, MemoryError) as error:
        print(f"wearline: error: {explain(error)}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


def program() -> int:
    """`main` as a whole process. Most of a stage's time goes to imports, whose objects are never garbage."""
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        return main()
    finally:
        gc.freeze()  # spares the collections at exit
