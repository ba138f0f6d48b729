"""The command line: the only part that prints or exits.

Commands import what they compute with inside their functions, so that `--help` starts fast.
"""

import gc
import logging
import os
import sys
from collections.abc import Sequence

from presymp.core.errors import InputError
from presymp.core.places import grouped

_MOST_PROBLEMS = 1000


def run(arguments: Sequence[str]) -> int:
    """Run one command and return its exit code."""
    from presymp.cli.app import build_app
    from presymp.cli.console import say

    words = list(arguments) or ["--help"]
    try:
        build_app(words[0])(words, prog_name="presymp")
    except SystemExit as done:
        return int(done.code or 0)
    except InputError as error:
        for warning in grouped(error.warnings)[:_MOST_PROBLEMS]:
            say(warning, "warning")
        lines = grouped(error.problems)
        for problem in lines[:_MOST_PROBLEMS]:
            say(problem, "error")
        if len(lines) > _MOST_PROBLEMS:
            say(f"{len(error.problems):,} problems, the first {_MOST_PROBLEMS:,} shown")
        elif len(error.problems) > 1:
            say(f"{len(error.problems):,} problems")
        return 2
    except OSError as error:
        say(f"{error.filename or 'cannot read or write'}: {error.strerror}.", "error")
        return 2
    return 0


def main() -> None:
    # --jobs decides how many cores to use; the matrices here are too small for BLAS to gain any.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Matplotlib warns of a home that it cannot write to, and of fonts, and cron would mail that.
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    # Importing and drawing make many objects and little garbage, which is not worth the search.
    gc.set_threshold(100_000)
    try:
        code = run(sys.argv[1:])
    except KeyboardInterrupt:
        code = 130
    if code == 130:
        os._exit(code)  # an ordinary exit would wait for the worker threads
    gc.freeze()  # or Python searches them all once more before it exits
    sys.exit(code)
