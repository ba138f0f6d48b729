"""The command line in a process of its own."""

import subprocess
import sys


def command(*arguments):
    return [sys.executable, "-m", "presymp", *map(str, arguments)]


def start(*arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command(*arguments), **pipes | options)


def finish(*arguments, **options):
    return subprocess.run(
        command(*arguments), capture_output=True, text=True, check=False, **options
    )
