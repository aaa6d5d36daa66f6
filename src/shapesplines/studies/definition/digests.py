"""Hashes of settings. The seeds of the data sets come from them, so they must never change."""

import hashlib
import json
from typing import Any


def digest(value: Any) -> str:
    """Return a hexadecimal hash of a value made of lists, mappings, text and numbers."""
    return hashlib.sha256(json.dumps(_ordered(value), default=repr).encode()).hexdigest()


def _ordered(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _ordered(value[key]) for key in sorted(value, key=str)}
    if isinstance(value, list | tuple):
        return [_ordered(item) for item in value]
    return value
