"""Which source files a result depends on, found by following import statements."""

import ast
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path

from shapesplines.files import replication_root

PACKAGE = Path(__file__).resolve().parents[2]
_REPLICATION = replication_root()
_REPORTING = Path(__file__).resolve().parents[1] / "reporting"
# What an estimator imports inside these methods shows or stores a fit, and cannot change one.
_OUTPUT_METHODS = ("plot", "summary", "save")

_Import = ast.Import | ast.ImportFrom


def imported_files(
    files: Iterable[Path], roots: Sequence[Path] = (), for_fitting: bool = False
) -> set[Path]:
    """Return the files that `files` import, directly or not, even inside a function.

    Modules are looked for in this package, beside the importing file and below `roots`.
    `for_fitting` leaves out the parts of this package that only report on fits.
    """
    found: set[Path] = set()
    waiting = [file.resolve() for file in files]
    while waiting:
        file = waiting.pop()
        source = file.read_bytes()
        if _is_ours(file):
            others = _imported_by_ours(file, source, for_fitting)
        else:
            others = _imported_by(file, _imports(source, False), roots, for_fitting)
        waiting += others - found
        found |= others
    return found


def _imported_by(
    file: Path, statements: list[_Import], roots: Sequence[Path], for_fitting: bool
) -> set[Path]:
    others = {other for statement in statements for other in _targets(statement, file, roots)}
    return {other for other in others if not (for_fitting and other.is_relative_to(_REPORTING))}


@lru_cache(maxsize=1024)  # Every method and rule leads through the same files of the package.
def _imported_by_ours(file: Path, source: bytes, for_fitting: bool) -> set[Path]:
    return _imported_by(file, _imports(source, for_fitting), (), for_fitting)


def imports_numba(file: Path) -> bool:
    for statement in _imports(file.read_bytes(), False):
        names = [statement.module or ""] if isinstance(statement, ast.ImportFrom) else []
        names += [alias.name for alias in statement.names]
        if any(name.partition(".")[0] == "numba" for name in names):
            return True
    return False


@lru_cache(maxsize=1024)
def _imports(source: bytes, without_output: bool) -> list[_Import]:
    try:
        waiting: list[ast.AST] = [ast.parse(source)]
    except SyntaxError:  # reported, with its place, if the file is ever imported
        return []
    statements = []
    while waiting:
        node = waiting.pop()
        if isinstance(node, _Import):
            statements.append(node)
        elif isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
            waiting += node.orelse
        elif not (isinstance(node, ast.expr) or (without_output and _is_output(node))):
            waiting += ast.iter_child_nodes(node)
    return statements


def _is_ours(path: Path) -> bool:
    """Say whether a path is this package's code. A wheel also holds the replication's scripts."""
    is_replication = _REPLICATION.is_relative_to(PACKAGE) and path.is_relative_to(_REPLICATION)
    return path.is_relative_to(PACKAGE) and not is_replication


def _is_output(node: ast.AST) -> bool:
    return isinstance(node, ast.FunctionDef) and node.name.startswith(_OUTPUT_METHODS)


def _targets(statement: _Import, file: Path, roots: Sequence[Path]) -> Iterator[Path]:
    if isinstance(statement, ast.ImportFrom):
        for place in _places(statement.module or "", statement.level, file, roots):
            for alias in statement.names:
                yield from _defining_files(place, alias.name, roots)
        return
    for alias in statement.names:
        # `import a.b` also gives access to all that `a` has imported.
        parts = alias.name.split(".")
        for length in range(1, len(parts) + 1):
            for place in _places(".".join(parts[:length]), 0, file, roots):
                yield from _module_file(place)


def _defining_files(place: Path, name: str, roots: Sequence[Path]) -> Iterator[Path]:
    """Yield where `from place import name` leads.

    A module of this package that only passes the name on is skipped. Otherwise
    `from shapesplines import SCSS` would depend on every method.
    """
    if not _is_ours(place):
        packages = [up for up in (place, *place.parents) if (up / "__init__.py").is_file()]
        for module in (place / name, place, *packages):
            yield from _module_file(module)
        return
    if submodule := _module_file(place / name):
        yield from submodule
        return
    for file in _module_file(place):
        passed_on = [
            (origin, alias.name)
            for statement in _imports(file.read_bytes(), False)
            if isinstance(statement, ast.ImportFrom)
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
    if _is_ours(file):
        return []
    outside_packages = next(up for up in file.parents if not (up / "__init__.py").is_file())
    return [root.joinpath(*parts) for root in {file.parent, outside_packages, *roots}]


def _module_file(place: Path) -> list[Path]:
    candidates = (place / "__init__.py", place.with_name(f"{place.name}.py"))
    return [file for file in candidates if file.is_file()][:1]
