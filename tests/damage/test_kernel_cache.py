import sys
from importlib import import_module

import pytest

from pjpi_core.kernel_cache import guard_caches_of

DAMAGE = {
    "empty": lambda content: b"",
    "cut": lambda content: content[: len(content) // 2],
    "zeroed": lambda content: content[:512] + bytes(512) + content[1024:],
    "tail zeroed": lambda content: content[:-100] + bytes(100),
}
SOURCES = {
    "own": "from pjpi_core.compute import kernel\n@kernel\n",
    "library": "import numba\n@numba.njit(cache=True)\n",
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("suffix", [".nbi", ".nbc"])
@pytest.mark.parametrize("whose", SOURCES)
def test_a_damaged_cache_file_is_rebuilt(whose, suffix, damage, tmp_path, monkeypatch):
    def call():
        """The answer, and whether it came from the cache."""
        sys.modules.pop("cached_kernels", None)
        twice = import_module("cached_kernels").twice
        if whose == "library":
            guard_caches_of.__wrapped__("cached_kernels")
        return twice(21), bool(twice.stats.cache_hits)

    (tmp_path / "cached_kernels.py").write_text(SOURCES[whose] + "def twice(x):\n    return 2 * x\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    assert [call(), call()] == [(42, False), (42, True)]
    (file,) = tmp_path.rglob(f"*{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert [call(), call()] == [(42, False), (42, True)]
