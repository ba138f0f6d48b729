import importlib.util
import sys

import pytest
from numba.core import caching

SOURCE = """
from presymp.core.compiled import compiled

@compiled
def double(x):
    return 2 * x
"""
DAMAGE = {
    "empty": lambda content: b"",
    "cut short": lambda content: content[: len(content) // 2],
    "zeroed within": lambda content: content[:300] + bytes(64) + content[364:],
}


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_cache_is_rebuilt(write, tmp_path, monkeypatch, ending, damage):
    spec = importlib.util.spec_from_file_location("doubling", write(SOURCE, "doubling.py"))

    def came_from_the_cache():
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "doubling", module)
        spec.loader.exec_module(module)
        assert module.double(21) == 42
        return bool(module.double.stats.cache_hits)

    assert not came_from_the_cache()
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert (came_from_the_cache(), came_from_the_cache()) == (False, True)


def test_nothing_is_cached_if_the_checksum_cannot_be_attached(write, tmp_path, monkeypatch):
    """As with a later numba whose cache has lost the private attribute."""
    start = caching.Cache.__init__

    def without_the_attribute(self, function):
        start(self, function)
        del self._cache_file

    monkeypatch.setattr(caching.Cache, "__init__", without_the_attribute)
    spec = importlib.util.spec_from_file_location("doubling", write(SOURCE, "doubling.py"))
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    assert module.double(21) == 42
    assert not list(tmp_path.rglob("*.nb[ic]"))
