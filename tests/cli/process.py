"""The command line in a process of its own."""

import os
import subprocess
import sys

# As bare as cron's, but for a machine's choice of OpenBLAS kernel, which moves the last digits.
BARE = {k: v for k, v in os.environ.items() if k in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")}


def command(*arguments):
    return [sys.executable, "-m", "presymp", *map(str, arguments)]


def start(*arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command(*arguments), **pipes | options)


def finish(*arguments, **options):
    return subprocess.run(
        command(*arguments), capture_output=True, text=True, check=False, **options
    )
