"""Reading problems from files."""

from edmonds._files.formats import read
from edmonds._files.shipping import read_transport
from edmonds._files.source import FileFormatError

__all__ = ["FileFormatError", "read", "read_transport"]
