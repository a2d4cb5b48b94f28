"""A cache that refuses new files."""

import errno
import io
import os

import pytest

from _edmonds_jit import _cache, writable_directory


def test_a_folder_that_refuses_as_windows_does_is_tried_once(monkeypatch, tmp_path):
    """There `os.access` says yes to such a folder, so `tempfile` takes the refusal for a name that is in use."""
    tries = []

    def refuse(path, *_, **__):
        tries.append(path)
        raise FileExistsError(errno.EEXIST, "Access is denied")

    monkeypatch.setenv("EDMONDS_CACHE", str(tmp_path))
    with monkeypatch.context() as windows:
        for module, name in ((os, "open"), (io, "open"), (os, "mkdir")):
            windows.setattr(module, name, refuse)
        _cache.store("key", b"code")
        with pytest.raises(OSError, match="cannot be written.*EDMONDS_CACHE"):
            writable_directory()
    assert len([path for path in tries if path != tmp_path]) == 2


def test_a_kernel_that_cannot_be_replaced_leaves_no_draft(monkeypatch, tmp_path):
    monkeypatch.setenv("EDMONDS_CACHE", str(tmp_path))
    (tmp_path / "key.kernel").mkdir()
    _cache.store("key", b"code")
    assert writable_directory() == tmp_path and os.listdir(tmp_path) == ["key.kernel"]
