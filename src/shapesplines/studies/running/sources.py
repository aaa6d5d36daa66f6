"""Which source code a result depends on, found by following import statements."""

import ast
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[2]
# Code that uses one of these can reach a definition without naming it.
_REFLECTION = {"globals", "locals", "vars", "eval", "exec", "modules"} | {
    "__subclasses__",
    "__init_subclass__",
    "__globals__",
}


def imported_files(
    files: Iterable[Path], roots: Sequence[Path] = (), ignore: Sequence[Path] = ()
) -> set[Path]:
    """Return the files that `files` import, directly or not, even inside a function.

    Modules are looked for in this package, beside the importing file and below `roots`.
    Files in or below `ignore` are neither returned nor followed.
    """
    found: set[Path] = set()
    waiting = [file.resolve() for file in files]
    while waiting:
        file = waiting.pop()
        for statement in _imports(file.read_bytes()):
            for other in _targets(statement, file, roots):
                if other not in found and not any(map(other.is_relative_to, ignore)):
                    found.add(other)
                    waiting.append(other)
    return found


def text_behind(file: Path, name: str) -> str:
    """Return a file's text without the functions and classes that `name` cannot reach.

    So two methods may share a file, and editing one leaves the other's text as it was.
    """
    source = file.read_bytes()
    tree = ast.parse(source)
    unreached = {
        node: node.name
        for node in tree.body
        # A decorator may register what it decorates.
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and not node.decorator_list
    }
    waiting = [node for node in tree.body if unreached.get(node, name) == name]  # type: ignore[call-overload]
    while waiting:
        node = waiting.pop()
        unreached.pop(node, None)  # type: ignore[call-overload]
        used = _words(node)
        if used & _REFLECTION:
            unreached.clear()
        waiting += [other for other, other_name in unreached.items() if other_name in used]
    cut = {line for node in unreached for line in range(node.lineno, (node.end_lineno or 0) + 1)}
    # Blank lines round a definition go with it; elsewhere they may be inside a string.
    kept = {line for node in tree.body for line in range(node.lineno, (node.end_lineno or 0) + 1)}
    return "\n".join(
        line.decode(errors="backslashreplace")
        for number, line in enumerate(source.splitlines(), start=1)
        if number not in cut and (line.strip() or number in kept)
    )


def _words(node: ast.AST) -> set[str]:
    names = {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}
    return names | {part.attr for part in ast.walk(node) if isinstance(part, ast.Attribute)}


@lru_cache(maxsize=1024)
def _imports(source: bytes) -> list[ast.Import | ast.ImportFrom]:
    try:
        nodes = ast.walk(ast.parse(source))
    except SyntaxError:  # reported, with its place, if the file is ever imported
        return []
    return [node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]


def _targets(
    statement: ast.Import | ast.ImportFrom, file: Path, roots: Sequence[Path]
) -> Iterator[Path]:
    if isinstance(statement, ast.Import):
        for alias in statement.names:
            for place in _places(alias.name, 0, file, roots):
                # Any module of a package can be reached through its attributes.
                is_package = (place / "__init__.py").is_file()
                yield from place.rglob("*.py") if is_package else _module_file(place)
        return
    for place in _places(statement.module or "", statement.level, file, roots):
        for alias in statement.names:
            yield from _defining_files(place, alias.name, roots)


def _defining_files(place: Path, name: str, roots: Sequence[Path]) -> Iterator[Path]:
    """Yield where `from place import name` leads, past a package that only passes it on."""
    if submodule := _module_file(place / name):
        yield from submodule
        return
    for file in _module_file(place):
        passed_on = [
            (origin, alias.name)
            for statement in _imports(file.read_bytes())
            if isinstance(statement, ast.ImportFrom) and file.is_relative_to(PACKAGE)
            for alias in statement.names
            if (alias.asname or alias.name) == name
            for origin in _places(statement.module or "", statement.level, file, roots)
            if origin != place
        ]
        for origin, original_name in passed_on:
            yield from _defining_files(origin, original_name, roots)
        if not passed_on:
            yield file


def _places(module: str, level: int, file: Path, roots: Sequence[Path]) -> list[Path]:
    """Return the paths, without a suffix, at which a module might lie."""
    parts = module.split(".")
    if level:
        return [file.parents[level - 1].joinpath(*parts)]
    if parts[0] == PACKAGE.name:
        return [PACKAGE.parent.joinpath(*parts)]
    if file.is_relative_to(PACKAGE):
        return []
    outside_packages = next(up for up in file.parents if not (up / "__init__.py").is_file())
    return [root.joinpath(*parts) for root in {file.parent, outside_packages, *roots}]


def _module_file(place: Path) -> list[Path]:
    candidates = (place / "__init__.py", place.with_name(f"{place.name}.py"))
    return [file for file in candidates if file.is_file()][:1]
