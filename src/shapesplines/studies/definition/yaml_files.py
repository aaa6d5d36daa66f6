"""Read YAML 1.2, in which `on` and `no` are words and `1e-3` is a number."""

import itertools
import json
import os
import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from ruamel.yaml import YAML
from ruamel.yaml.constructor import SafeConstructor
from ruamel.yaml.error import YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode
from ruamel.yaml.reader import ReaderError

from shapesplines.studies.definition import limits

_TOO_DEEP = f"is nested more than {limits.NESTING} levels deep, or an alias contains itself."
# The parser would take seconds to reach the limit on nesting behind many more. Those in text
# count too, hence the margin.
_MOST_OPEN_BRACKETS = 4 * limits.NESTING


class _Constructor(SafeConstructor):
    """Two rules of format 1 of the study file, which the library does not share."""

    def integer(self, node: ScalarNode) -> int:
        """A leading zero means octal; otherwise `seed: 0042` would now give other data."""
        if re.fullmatch(r"[-+]?0[0-7]+", node.value):
            return int(node.value, 8)
        return self.construct_yaml_int(node)


_Constructor.add_constructor("tag:yaml.org,2002:int", _Constructor.integer)
# A name or label such as 2024-01-01 is text.
_Constructor.add_constructor("tag:yaml.org,2002:timestamp", _Constructor.construct_yaml_str)


def read_yaml(path: Path) -> Any:
    """Return a YAML file's contents, or raise ValueError."""
    try:
        with path.open("rb") as stream:
            return parse_yaml(stream.read(limits.FILE_BYTES + 1))
    except OSError as error:
        raise ValueError(f"cannot be read: {error.strerror}.") from error


def parse_yaml(content: bytes) -> Any:
    """Return the value of a YAML text. It comes as bytes, so that a byte-order mark counts."""
    if len(content) > limits.FILE_BYTES:
        raise ValueError(f"is larger than the limit of {limits.FILE_BYTES // 1024} KiB.")
    brackets = (1 if mark in b"([{" else -1 for mark in re.findall(rb"[][(){}]", content))
    if max(itertools.accumulate(brackets), default=0) > _MOST_OPEN_BRACKETS:
        raise ValueError(_TOO_DEEP)
    yaml = YAML(typ="safe", pure=True)
    yaml.Constructor = _Constructor
    try:
        document = yaml.compose(content)
        if document is None:
            return None
        _check_size(document)
        with warnings.catch_warnings(action="ignore"):  # about what YAML 1.1 would have read
            return yaml.constructor.construct_document(document)
    except RecursionError:
        raise ValueError(_TOO_DEEP) from None
    except ReaderError as error:
        raise ValueError(f"is not UTF-8 text (at byte {error.position}); save it so.") from error
    except YAMLError as error:
        problem = " ".join(str(error).split())
        if "\N{NO-BREAK SPACE}".encode() in content:  # as in text copied from a page
            problem += ". It has no-break spaces; replace them with plain ones."
        raise ValueError(f"is not valid YAML: {problem}") from error


def as_json(contents: Mapping[str, Any]) -> bytes:
    """Return a dictionary as JSON, which is also YAML, or enough of it to pass the size limit."""
    encoder = json.JSONEncoder(default=_plain, ensure_ascii=False, allow_nan=False)
    text = bytearray()
    try:
        for piece in encoder.iterencode(dict(contents)):
            text += piece.encode()
            if len(text) > limits.FILE_BYTES:
                break
    except RecursionError:
        raise ValueError(_TOO_DEEP) from None
    return bytes(text)


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic | range):
        return np.asarray(value).tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    raise ValueError(
        f'{value!r} cannot be sent to other processes. Name it, as in {{"use": "file.py:name"}}.'
    )


def _check_size(document: Node) -> None:
    """Walk the document with its aliases written out, until it passes a limit."""
    waiting = [(document, 0)]
    count = 1
    while waiting:
        node, depth = waiting.pop()
        if depth > limits.NESTING:
            raise ValueError(_TOO_DEEP)
        if isinstance(node, ScalarNode):
            continue
        children = node.value
        if isinstance(node, MappingNode):
            _check_keys(node)
            children = [child for pair in node.value for child in pair]
        count += len(children)
        if count > limits.VALUES:
            raise ValueError(f"has more than the limit of {limits.VALUES:,} values, with aliases.")
        waiting += [(child, depth + 1) for child in children]


def _check_keys(mapping: MappingNode) -> None:
    seen = set()
    for key, _ in mapping.value:
        line = key.start_mark.line + 1
        if not isinstance(key, ScalarNode):
            raise ValueError(f"line {line}: a key must be a word, not a list or a mapping.")
        if key.value in seen:
            raise ValueError(f"line {line}: the key {key.value!r} appears twice.")
        seen.add(key.value)
