"""Machine code on disk. A cache that is missing, read-only or damaged only costs a compilation."""

import contextlib
import hashlib
import os
from collections.abc import Iterator
from pathlib import Path

_CHECKSUM = 32  # bytes


def _directory() -> Path:
    if chosen := os.environ.get("EDMONDS_CACHE"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "edmonds"


def made_directory() -> Path:
    directory = _directory()
    directory.mkdir(mode=0o700, parents=True, exist_ok=True)
    return directory


@contextlib.contextmanager
def _draft(content: bytes) -> Iterator[Path]:
    """A new file in the cache, made in one try. On Windows `tempfile` retries a refusal almost without end."""
    draft = made_directory() / f"{os.urandom(16).hex()}.draft"
    try:
        with draft.open("xb") as stream:
            stream.write(content)
        yield draft
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def writable_directory() -> Path:
    """The cache's folder, once a file has been made in it. Else an `OSError` that names it."""
    try:
        with _draft(b"") as draft:
            return draft.parent
    except OSError as error:
        raise OSError(f"the cache {_directory()} cannot be written ({error.strerror}); set EDMONDS_CACHE") from None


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
    with contextlib.suppress(OSError, RuntimeError), _draft(_checksum(key, content) + content) as draft:
        draft.replace(draft.with_name(f"{key}.kernel"))
