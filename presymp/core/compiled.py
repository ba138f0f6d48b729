"""Compilation of the hot loops."""

import logging
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba.core import event, serialize

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """An entry to a kernel: free of the GIL, and cached wherever that is possible.

    numba caches beside the source or, in a read-only install, in the user's cache folder. With
    neither writable it refuses to cache, and the function is compiled afresh in each process.
    It renews the cache only when the function's own file changes, so a kernel keeps to one file.
    """
    try:
        kernel: Any = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    except RuntimeError:
        return numba.njit(nogil=True, **_OPTIONS)(function)
    # numba has no public way in. Without this one, the cache still works while it is sound.
    with suppress(AttributeError):
        kernel._cache._cache_file = _CheckedFiles(kernel._cache._cache_file)
    return kernel


class _CheckedFiles:
    """numba's cache files with a checksum, so that damaged code is compiled again and never run."""

    def __init__(self, files: Any) -> None:
        self._files = files

    def load(self, key: Any) -> Any:
        try:
            checksum, content = self._files.load(key) or (None, b"")
            return pickle.loads(content) if checksum == zlib.crc32(content) else None
        except Exception:  # unpickling a damaged file can raise anything
            self.flush()
            return None

    def save(self, key: Any, code: Any) -> None:
        content = serialize.dumps(code)
        with suppress(Exception):  # as on a full disk, which only costs the next run time
            self._files.save(key, (zlib.crc32(content), content))

    def flush(self) -> None:
        with suppress(OSError):
            self._files.flush()


def inner(**options: Any) -> Callable[[Function], Function]:
    """A part of a kernel, which only compiled code may call.

    It allocates nothing, so it need not count references to arrays.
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
