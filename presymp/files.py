"""Finding the project's own files, and writing a file whole or not at all."""

import os
import secrets
import shutil
from pathlib import Path

from presymp.errors import InputError, Problem


def bundled(folder: str) -> Path:
    """A data folder: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parent
    return package / folder if (package / folder).is_dir() else package.parent / folder


def write_synced(path: Path, content: bytes) -> None:
    """Write a new file and wait for the disk, which is when a full one may first say so."""
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def write_whole(path: Path, content: bytes) -> None:
    """Replace `path` in one step. A link is followed, and a device or pipe is written to."""
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(content)
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        temporary = target.with_name(f".presymp-{secrets.token_hex(6)}.tmp")
        try:
            write_synced(temporary, content)
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise cannot_write(path, error) from error


def cannot_write(path: Path, error: OSError) -> InputError:
    advice = "Check the path, its permissions and the free space."
    return InputError(Problem(f"cannot write: {error.strerror}. {advice}", str(path)))
