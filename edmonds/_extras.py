"""Libraries that only some features need."""

import importlib
from typing import Any


def extra(module: str, name: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(f"this needs {package}: install it, or install edmonds with its [{name}] extra") from error
