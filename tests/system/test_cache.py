"""The cache, where the user's home cannot be written."""

import os
import stat

import pytest

from spikegrade.system import cache
from support import RHEOBASE, needs_confinement, notebook, spikegrade, write_files


@pytest.fixture
def homeless(tmp_path, monkeypatch):
    """Below a file, since root may write in any folder."""
    write_files(tmp_path, {"file": "", "tmp/x": ""})
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.setenv("HOME", str(tmp_path / "file/home"))
    monkeypatch.setenv("TMPDIR", str(tmp_path / "tmp"))
    monkeypatch.setattr("tempfile.tempdir", None)
    cache._temporary_cache.cache_clear()
    yield tmp_path / f"tmp/spikegrade.cache-{os.getuid()}"
    cache._temporary_cache.cache_clear()


@pytest.mark.slow
@needs_confinement
def test_grading_goes_on(homeless, tmp_path):
    write_files(tmp_path, {"in/a.ipynb": notebook(RHEOBASE.replace("-", "+"))})
    run = spikegrade("grade", "td1", "in", "--out", "out", cwd=tmp_path)
    assert (run.returncode, run.stderr) == (0, "")
    assert list(homeless.glob("numba/**/*.nbi"))
    assert stat.S_IMODE(homeless.stat().st_mode) == 0o700


def test_a_folder_that_others_can_write_is_not_used(homeless):
    homeless.mkdir()
    homeless.chmod(0o777)
    assert not cache.cache_folder("keys").is_relative_to(homeless)
