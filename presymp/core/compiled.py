"""Compiling the inner loops with numba, and caching the compiled code safely."""

import logging
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """Compile a kernel's entry point, which releases the GIL, and cache it if that is safe.

    numba caches beside the source or, in a read-only install, in the user's cache folder. It
    renews the cache only when the function's own file changes, so each kernel stays in one file.

    numba does not check its cache files, and running a damaged one can crash. It has no public
    hook for a check, so the checksum is attached to a private attribute. If a version of numba
    lacks that attribute, or no folder is writable, each process compiles the function afresh.
    """
    try:
        kernel: Any = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
        kernel._cache._cache_file = _CheckedFiles(kernel._cache._cache_file)
    except (AttributeError, ImportError, RuntimeError):
        return numba.njit(nogil=True, **_OPTIONS)(function)
    return kernel


class _CheckedFiles:
    """numba's cache files with a checksum, so that damaged code is compiled again and never run."""

    def __init__(self, files: Any) -> None:
        """Raises AttributeError or ImportError if numba's internals are not as expected."""
        from numba.core.serialize import dumps

        self._dumps = dumps
        self._load, self._save, self._flush = files.load, files.save, files.flush

    def load(self, key: Any) -> Any:
        try:
            checksum, content = self._load(key) or (None, b"")
            return pickle.loads(content) if checksum == zlib.crc32(content) else None
        except Exception:  # unpickling a damaged file can raise anything
            self.flush()
            return None

    def save(self, key: Any, code: Any) -> None:
        with suppress(Exception):  # a failure, such as a full disk, only slows the next run
            content = self._dumps(code)
            self._save(key, (zlib.crc32(content), content))

    def flush(self) -> None:
        with suppress(OSError):
            self._flush()


def inner(**options: Any) -> Callable[[Function], Function]:
    """Compile a part of a kernel, which only compiled code may call.

    Such a function must allocate nothing, because reference counting is turned off for speed.
    """
    options = _OPTIONS | {"_nrt": False, "no_cpython_wrapper": True} | options
    return cast(Any, numba.njit(**options))


class _Announcer(event.Listener):
    def on_start(self, started: event.Event) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith("presymp."):
            _announce()

    def on_end(self, ended: event.Event) -> None:
        pass


@cache
def _announce() -> None:
    logging.getLogger("presymp").info("Compiling for this processor. Later runs skip this.")


event.register("numba:compile", _Announcer())
