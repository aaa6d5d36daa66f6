"""Turn what a study file names under `use` into Python objects."""

import hashlib
import importlib
import inspect
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from shapesplines.studies.definition.messages import describe, unknown
from shapesplines.studies.definition.r_methods import RFunction


@dataclass(frozen=True)
class Reference:
    """A function or class that a study file names, and where its code lies.

    That is either a `file` of the user's or of this package, whose imports are looked for
    in `folder`, or an installed `library`.
    """

    target: Callable[..., Any]
    name: str
    folder: Path
    file: Path | None = None
    library: str | None = None


def resolve(
    text: str, folder: Path, kind: str, built_in: Mapping[str, Any] | None = None
) -> Reference:
    """Find "name" in `built_in`, "file.py:name" from `folder`, or "package.module:name"."""
    place, colon, name = text.rpartition(":")
    if not colon:
        if built_in and name in built_in:
            target = built_in[name]
            return _reference(target, target.__name__, sys.modules[target.__module__], folder)
        forms = 'Write "file.py:name" or "package.module:name"'
        if not built_in or "." in name:
            raise ValueError(f"{text!r} does not say where to find the {kind}. {forms}.")
        raise ValueError(f"{unknown(kind, name, built_in)} {forms} for any other.")
    if place.endswith((".R", ".r")):
        if kind != "method":
            raise ValueError(f"{text}: only a method can be written in R.")
        file = _existing_file(place, folder)
        return Reference(RFunction(file, name), name, folder, file)

    module = _load(place, folder)
    if not callable(getattr(module, name, None)):
        public = [key for key, value in vars(module).items() if callable(value) and key[0] != "_"]
        raise ValueError(f"{place}: {unknown(kind, name, public)}")
    if place.endswith(".py"):  # even among installed packages, as those of shipped studies are
        return Reference(getattr(module, name), name, folder, _existing_file(place, folder))
    return _reference(getattr(module, name), name, module, folder)


def check_arguments(
    function: Callable[..., Any], keywords: Iterable[str], positional: int = 0
) -> None:
    """Raise ValueError unless `function` takes `keywords` after that many other arguments."""
    try:
        signature = inspect.signature(function)
    except ValueError:  # compiled code need not have one
        return
    parameters = list(signature.parameters.values())
    if all(parameter.kind is not parameter.VAR_KEYWORD for parameter in parameters):
        valid = [parameter.name for parameter in parameters[positional:]]
        for keyword in keywords:
            if keyword not in valid:
                raise unknown("argument", keyword, valid)
    try:
        signature.bind(*[None] * positional, **dict.fromkeys(keywords))
    except TypeError as error:
        raise ValueError(f"{getattr(function, '__name__', function)}: {error}.") from error


def _reference(target: Any, name: str, module: ModuleType, folder: Path) -> Reference:
    library = module.__name__.partition(".")[0]
    if library == "shapesplines":  # go to the definition, past any module that re-exports it
        return Reference(target, name, folder, Path(inspect.getfile(target)).resolve())
    file = Path(vars(module).get("__file__") or "").resolve()
    is_installed = {"site-packages", "dist-packages"} & {*file.parts}
    if file.suffix == ".py" and not is_installed:
        return Reference(target, name, folder, file)
    return Reference(target, name, folder, library=library)


def _existing_file(place: str, folder: Path) -> Path:
    path = (folder / Path(place).expanduser()).resolve()
    if not path.is_file():
        neighbours = sorted(file.name for file in path.parent.glob(f"*{path.suffix}"))
        raise ValueError(f"{path.parent}: {unknown('file', path.name, neighbours)}")
    return path


def _load(place: str, folder: Path) -> ModuleType:
    if place == "__main__":
        raise ValueError('fits run in other processes, so put the code in a file: "file.py:name".')
    file = _existing_file(place, folder) if place.endswith(".py") else None
    # Last on the path, so that a user's file can import its neighbours but hides no library.
    home = str(file.parent if file else folder)
    if home not in sys.path:
        sys.path.append(home)
    try:
        return _run_file(file) if file else importlib.import_module(place)
    except (Exception, SystemExit) as error:
        raise ValueError(f"importing {place} failed with {describe(error)}") from error


def _run_file(path: Path) -> ModuleType:
    """Import a file from its text: Python's bytecode cache misses two edits in one second."""
    text = path.read_bytes()
    name = f"{path.stem}_{hashlib.sha256(bytes(path) + text).hexdigest()[:12]}"
    if name not in sys.modules:
        module = ModuleType(name)
        sys.modules[name] = module
        module.__file__ = str(path)
        try:
            exec(compile(text, path, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
