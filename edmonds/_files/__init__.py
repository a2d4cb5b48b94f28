"""Reading problems from files."""

from _edmonds_pickles import publish
from edmonds._files.formats import read
from edmonds._files.networks import FlowProblem, read_flow
from edmonds._files.shipping import TransportProblem, read_transport
from edmonds._files.source import FileFormatError

__all__ = ["FileFormatError", "FlowProblem", "TransportProblem", "read", "read_flow", "read_transport"]

publish(__name__)
