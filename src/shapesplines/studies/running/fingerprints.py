"""A name for a method's results that changes whenever they could."""

import re
import sys
from functools import cache
from importlib import metadata
from pathlib import Path

from shapesplines.studies.definition.digests import digest
from shapesplines.studies.definition.method import Method
from shapesplines.studies.definition.references import Reference
from shapesplines.studies.definition.study import Study
from shapesplines.studies.running.provenance import NUMERICAL_PACKAGES
from shapesplines.studies.running.sources import PACKAGE, imported_files, text_behind

# Estimators import these to show or store a fit; they cannot change one.
_PRESENTATION = [PACKAGE / name for name in ("plots", "summary.py", "saving.py")]


class Fingerprints:
    """The code behind a study's methods, as it stands now. Methods share most of it."""

    def __init__(self, study: Study) -> None:
        self._study = study
        roots = [study.path.parent]
        self._imported = cache(lambda file: imported_files([file], roots, _PRESENTATION))
        self._text_behind = cache(text_behind)
        harness = Path(__file__).with_name("batches.py").resolve()
        self._shared = [
            [study.settings[key] for key in ("seed", "grid", "scenarios", "scores")],
            _contents({harness, *self._imported(harness)}),
            list(map(self._code, study.references)),
            [metadata.version(name) for name in NUMERICAL_PACKAGES],
        ]

    def folder_name(self, method: Method) -> str:
        """Return the method's label followed by a hash of all that determines its rows.

        That leaves out the number of replicates, the other methods, and where the files lie.
        """
        code = list(map(self._code, method.references))
        fingerprint = digest([self._shared, method.label, method.entry, code])
        return f"{re.sub(r'[^A-Za-z0-9_-]', '_', method.label)[:40]}-{fingerprint[:12]}"

    def uses_kernels(self, method: Method) -> bool:
        """Say whether a method, or a score of the study, can reach the compiled solvers."""
        files = filter(None, map(_own_file, (*self._study.references, *method.references)))
        return any(
            other.is_relative_to(PACKAGE / "solvers")
            for file in files
            for other in self._imported(file)
        )

    def _code(self, reference: Reference) -> object:
        file = _own_file(reference)
        if file is None:
            return library_versions(reference)
        return [self._text_behind(file, reference.name), _contents(self._imported(file))]


def library_versions(reference: Reference) -> dict[str, str]:
    """Return the version of the installed library, if any, that holds a function or class."""
    if _own_file(reference) is not None:
        return {}
    top_level = reference.module.__name__.partition(".")[0]
    return {name: metadata.version(name) for name in _distributions().get(top_level, [])}


def _own_file(reference: Reference) -> Path | None:
    """Return the file, if it is this package's or the user's and not an installed library's."""
    location = getattr(reference.module, "__file__", None) or ""
    file = Path(location).resolve()
    if file.is_relative_to(PACKAGE):  # go to the definition, past any module that re-exports it
        return Path(str(sys.modules[reference.target.__module__].__file__)).resolve()
    is_installed = {"site-packages", "dist-packages"} & {*file.parts}
    return file if file.suffix == ".py" and not is_installed else None


def _contents(files: set[Path]) -> list[str]:
    return sorted(digest([file.name, file.read_bytes().splitlines()]) for file in files)


_distributions = cache(metadata.packages_distributions)
