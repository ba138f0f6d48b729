"""Whether every dependency has a wheel for Windows and both kinds of Mac, so none is compiled.

pip evaluates markers for the machine that it runs on, so they are evaluated here for each system.
"""

import subprocess
import sys
import tomllib
from itertools import product
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]
SYSTEMS = {
    "win_amd64": ("win32", "AMD64", "nt"),
    "macosx_12_0_x86_64": ("darwin", "x86_64", "posix"),
    "macosx_12_0_arm64": ("darwin", "arm64", "posix"),
}
PYTHONS = ("3.11", "3.13")


def _for_system(lines, system, python):
    environment = dict(zip(("sys_platform", "platform_machine", "os_name"), system, strict=True))
    environment |= {"python_version": python, "python_full_version": f"{python}.0"}
    requirements = (Requirement(line) for line in lines if not line.startswith("#"))
    return [
        f"{each.name}{each.specifier}"
        for each in requirements
        if not each.marker or each.marker.evaluate(environment)
    ]


def resolve(folder):
    needed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    pinned = (ROOT / "constraints.txt").read_text().splitlines()
    pins = Path(folder) / "pins.txt"
    for (platform, system), python, is_pinned in product(SYSTEMS.items(), PYTHONS, (True, False)):
        pins.write_text("\n".join(_for_system(pinned if is_pinned else [], system, python)))
        options = f"--only-binary :all: --platform {platform} --python-version {python}".split()
        command = [sys.executable, "-m", "pip", "download", *options, "-d", folder, "-c", pins]
        done = subprocess.run(
            [*command, *_for_system(needed, system, python)], capture_output=True, text=True
        )
        outcome = f"MISSED\n{done.stderr[-600:]}" if done.returncode else "wheels for all"
        print(f"{platform}, Python {python}, {'pinned' if is_pinned else 'latest'}: {outcome}")
