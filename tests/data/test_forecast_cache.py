"""The kernels run, and are cached if they can be, wherever the package is installed."""

import os
import shutil
import subprocess
import sys

import numba
import pytest

from smart_invest._data import jit, kernels

# Several threads make the first call together. Prints how often the cache was used.
SCRIPT = """
from concurrent.futures import ThreadPoolExecutor
from kernels import _segment

with ThreadPoolExecutor(4) as pool:
    assert set(pool.map(_segment, [0.75] * 4, [3] * 4)) == {(1, 0.5)}
print(sum(_segment.stats.cache_hits.values()))
"""


@pytest.fixture(scope="module")
def install(tmp_path_factory):
    """A copy of the kernels. A file in place of __pycache__ makes it read-only even to root."""
    folder = tmp_path_factory.mktemp("install")
    shutil.copy(kernels.__file__, folder)
    (folder / "__pycache__").touch()
    return folder


def cache_hits(install, home, script=SCRIPT):
    env = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA")}
    env |= {"HOME": str(home), "XDG_CACHE_HOME": str(home)}
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=install, env=env, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return int(done.stdout)


@pytest.fixture(scope="module")
def first_home(install, tmp_path_factory):
    folder = tmp_path_factory.mktemp("home")
    assert cache_hits(install, folder) == 0
    return folder


@pytest.fixture
def home(first_home, tmp_path):
    """A user's folder after one run."""
    return shutil.copytree(first_home, tmp_path / "home")


def test_a_read_only_install_caches_in_the_users_folder(install, home):
    assert cache_hits(install, home) == 1


def test_the_kernels_run_with_nowhere_to_cache(install):
    assert cache_hits(install, install / "__pycache__" / "home") == 0


def on_a_full_disk(free_bytes):
    """The script, in a process that cannot write a longer file."""
    limit = f"resource.setrlimit(resource.RLIMIT_FSIZE, ({free_bytes}, {free_bytes}))"
    return f"import resource; {limit}{SCRIPT}"


def test_the_kernels_run_on_a_full_disk(install, tmp_path):
    assert cache_hits(install, tmp_path / "home", on_a_full_disk(0)) == 0
    assert not list((tmp_path / "home").rglob("*.nb[ic]*"))


def test_a_half_written_cache_does_not_serve_an_earlier_releases_code(install, tmp_path):
    """Numba writes its index first, and reuses the names of its files of code."""
    install = shutil.copytree(install, tmp_path / "install")
    home, source = tmp_path / "home", install / "kernels.py"
    cache_hits(install, home)
    [index], [code] = (list(home.rglob(pattern)) for pattern in ("*.nbi", "*.nbc"))
    room_for_the_index_alone = (index.stat().st_size + code.stat().st_size) // 2
    source.write_text(source.read_text(encoding="utf-8") + "# Upgraded.\n", encoding="utf-8")
    assert cache_hits(install, home, on_a_full_disk(room_for_the_index_alone)) == 0
    assert cache_hits(install, home) == 0


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_damaged_cache_is_written_again(install, home, pattern):
    [file] = home.rglob(pattern)
    file.write_bytes(file.read_bytes()[:100])
    assert [cache_hits(install, home) for _ in range(2)] == [0, 1]


def test_numba_is_imported_only_to_sample():
    script = "import sys, smart_invest._data.forecasts; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.skipif(
    not numba.__version__.startswith(jit.DIRECT_LOAD_RELEASES), reason="another Numba"
)
def test_cached_kernels_load_without_scipys_linear_algebra():
    script = (
        "import sys, numpy; from smart_invest._data.forecasts import sample;"
        "sample(numpy.arange(99) / 99, kind='wind', rmse=0.1, horizon_h=3, seed=0, name='');"
        "sys.exit('scipy.linalg' in sys.modules)"
    )
    # The first run may have to compile.
    assert any(subprocess.run([sys.executable, "-c", script]).returncode == 0 for _ in range(2))
