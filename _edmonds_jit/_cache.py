"""Machine code on disk. A cache that is missing, read-only or damaged only costs a compilation."""

import contextlib
import hashlib
import os
import tempfile
from pathlib import Path

_CHECKSUM = 32  # bytes


def _directory() -> Path:
    if chosen := os.environ.get("EDMONDS_CACHE"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "edmonds"


def writable_directory() -> Path:
    """The cache's folder, once a file has been made in it. Else an `OSError` that names it."""
    directory = _directory()
    try:
        directory.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=directory).close()
    except OSError as error:
        raise OSError(f"the cache {directory} cannot be written ({error.strerror}); set EDMONDS_CACHE") from None
    return directory


def _checksum(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()


def load(key: str) -> bytes | None:
    try:
        stored = (_directory() / f"{key}.kernel").read_bytes()
    except (OSError, RuntimeError):  # the latter if there is no home directory
        return None
    content = stored[_CHECKSUM:]
    return content if stored[:_CHECKSUM] == _checksum(key, content) else None


def store(key: str, content: bytes) -> None:
    with contextlib.suppress(OSError, RuntimeError):
        directory = _directory()
        directory.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=directory) as scratch:
            draft = Path(scratch, key)
            draft.write_bytes(_checksum(key, content) + content)
            draft.replace(directory / f"{key}.kernel")
