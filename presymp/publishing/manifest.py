"""The record of what an output folder was built from. Imports nothing heavy."""

import hashlib
import json
import platform
from collections.abc import Collection, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

import presymp.core.files
from presymp.core.errors import InputError, Problem
from presymp.core.text import listed
from presymp.core.version import __version__
from presymp.synthesis.settings import BuildSettings
from presymp.tabular.sources import table_files

NAME = "manifest.json"
FORMAT_VERSION = 1
_PACKAGES = ("numpy", "scipy", "numba", "matplotlib", "jinja2", "tabulate")
_SECTIONS = ("settings", "inputs", "versions", "outputs", "pooled", "rows")

Manifest = dict[str, Any]


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def versions(inputs: Collection[str]) -> dict[str, str]:
    """With a hash of the code, because a checkout changes without a new version number.

    The table of pathogens draws on the bundled files, so those count as code unless they are input.
    """
    package = Path(__file__).parents[1]
    code = sorted([*package.rglob("*.py"), *package.rglob("*.html")])
    code += [*table_files(presymp.core.files.LIBRARY), presymp.core.files.FINDINGS]
    own = {Path(name).resolve() for name in inputs}
    code += [file for file in table_files(presymp.core.files.ESTIMATES) if file not in own]
    return {
        "presymp": __version__,
        "presymp_code": digest(b"".join(file.read_bytes() for file in code))[:16],
        "python": ".".join(platform.python_version_tuple()[:2]),
        **{name: metadata.version(name) for name in _PACKAGES},
    }


def recipe(files: Mapping[str, bytes], settings: BuildSettings) -> Manifest:
    """All that the outputs depend on. It has no time or path, so equal inputs give equal bytes."""
    return {
        "format_version": FORMAT_VERSION,
        "settings": settings.recorded("pathogen", "incubation", "repeats", "seed")
        | settings.how_to_read,
        "inputs": {Path(name).name: digest(content) for name, content in files.items()},
        "versions": versions(files),
    }


def read(folder: Path) -> Manifest:
    """Empty if it is missing or damaged, which a rebuild repairs."""
    path = folder / NAME
    try:
        found = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    if not isinstance(found, dict) or not found:
        return {}
    if not found.keys() & {"format_version", *_SECTIONS}:
        raise InputError(Problem("another program wrote this. Choose another folder.", str(path)))
    version = found.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(Problem("a newer presymp wrote this. Upgrade, or delete it.", str(path)))
    whole = all(isinstance(found.get(section), dict) for section in _SECTIONS)
    whole = whole and all(isinstance(row, dict) for row in found["rows"].values())
    whole = whole and all(isinstance(share, float) for share in found["pooled"].values())
    return found if whole and found["outputs"] else {}


def damaged_outputs(folder: Path, manifest: Manifest) -> list[str]:
    return [
        name
        for name, expected in manifest.get("outputs", {}).items()
        if not (folder / name).is_file() or digest((folder / name).read_bytes()) != expected
    ]


def changes(old: Manifest, new: Manifest, damaged: list[str]) -> list[str]:
    """What a person who reads cron's mail wants to know."""
    if not old:
        pooled = [f"{name}: {share:.2f}% pre-symptomatic" for name, share in new["pooled"].items()]
        return [f"First build, from {len(new['rows'])} rows.", *pooled]
    before, after = old["rows"], new["rows"]
    lines = [f"Added: {name}" for name in after if name not in before]
    lines += [
        f"Edited: {name} ({listed(_differences(before[name], row))})"
        for name, row in after.items()
        if before.get(name, row) != row
    ]
    lines += [f"Removed: {name}" for name in before if name not in after]
    if not lines and old["inputs"] != new["inputs"]:
        lines.append("The registry's files changed, but no row did.")
    for section in ("settings", "versions"):
        if found := _differences(old[section], new[section]):
            lines.append(f"Changed {section}: {listed(found)}")
    if damaged:
        lines.append(f"Repaired: {listed(damaged)}")
    for name in {**new["pooled"], **old["pooled"]}:
        shares = (m["pooled"].get(name) for m in (old, new))
        was, now = ("none" if share is None else f"{share:.2f}%" for share in shares)
        if was != now:
            lines.append(f"{name}: {was} -> {now} pre-symptomatic")
    return lines


def _differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    return [
        f"{key} {old.get(key, 'empty')} -> {new.get(key, 'empty')}"
        for key in {**new, **old}
        if old.get(key) != new.get(key)
    ]
