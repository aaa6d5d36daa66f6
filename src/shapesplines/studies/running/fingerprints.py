"""Hashes of all that determines a fit: one for each method, and one for each scenario."""

import hashlib
import re
from functools import cache
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

from shapesplines.studies.definition import factors, r_session
from shapesplines.studies.definition.digests import digest
from shapesplines.studies.definition.methods import Method
from shapesplines.studies.definition.origins import DefinedScenario
from shapesplines.studies.definition.r_methods import RFunction
from shapesplines.studies.definition.references import Reference
from shapesplines.studies.definition.study import Study
from shapesplines.studies.running import fitting
from shapesplines.studies.running.edits import Stamps, stamp
from shapesplines.studies.running.provenance import NUMERICAL_PACKAGES
from shapesplines.studies.running.sources import imported_files, imports_numba

_DIGITS = 12  # 48 bits, so that a million versions would hardly have two alike
_LONGEST_LABEL = 40  # in a folder's name


class Fingerprints:
    """The code and settings behind a study as they stand now. Files count as a whole."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._stamps: Stamps = {}
        self._hash = cache(self._read_hash)
        self._with_imports = cache(_with_imports)
        self._versions = [metadata.version(name) for name in NUMERICAL_PACKAGES]
        self._score_references = [score.reference for score in study.model_scores.values()]
        builder = Path(factors.__file__)
        if study.has_real_data:
            builder = builder.with_name("real_data.py")
        self._data_code = self._with_imports(builder, study.path.parent)
        self._fitting_code = self._with_imports(Path(fitting.__file__), study.path.parent)

    def folder_name(self, method: Method) -> str:
        """Return the method's label followed by a hash of all that it does with a data set.

        That leaves out the scenarios, the other methods, and where the files lie.
        """
        scores = {name: score.entry for name, score in self._study.model_scores.items()}
        code = list(map(self._code, (*method.references, *self._score_references)))
        shared = [self._hashes(self._fitting_code), self._versions]
        fingerprint = digest([method.label, method.call, scores, code, shared])
        label = re.sub(r"[^A-Za-z0-9_-]", "_", method.label)
        return f"{label[:_LONGEST_LABEL]}-{fingerprint[:_DIGITS]}"

    def scenario_keys(self) -> list[str]:
        """Return a hash of each scenario's data, which does not depend on the other scenarios."""
        return list(map(self._scenario_key, self._study.definitions))

    def uses_kernels(self, method: Method) -> bool:
        """Say whether a method, or a score of the study, can reach compiled code."""
        references = (*method.references, *self._score_references)
        files = {file for reference in references for file in self._files(reference)}
        return any(imports_numba(file) for file in files if file.suffix == ".py")

    def stamps(self, method: Method | None = None) -> Stamps:
        """Return when the files behind the data, and behind `method`, were last changed."""
        definitions = self._study.definitions
        references = [reference for item in definitions for reference in item.references]
        files = self._data_code | {file for item in definitions for file in item.files}
        if method is not None:
            references += [*method.references, *self._score_references]
            files |= self._fitting_code
        for reference in references:
            files |= self._files(reference)
        libraries = {"numpy", "scipy", "numba", *(reference.library for reference in references)}
        # An upgrade rewrites a library's first file.
        for library in filter(None, libraries):
            files |= _first_file(library)
        for file in files:
            self._hash(file)
        return {str(file): self._stamps[str(file)] for file in sorted(files)}

    def _scenario_key(self, definition: DefinedScenario) -> str:
        scenario = definition.scenario
        settings = [scenario.entropy, scenario.labels, scenario.grid_size, definition.entries]
        code = list(map(self._code, definition.references))
        files = self._hashes({*self._data_code, *definition.files})
        return digest([settings, code, files])[:_DIGITS]

    def _code(self, reference: Reference) -> object:
        return [self._hashes(self._files(reference)), library_versions(reference)]

    def _files(self, reference: Reference) -> set[Path]:
        if reference.file is None:
            return set()
        if isinstance(reference.target, RFunction):
            return {*r_session.r_sources(reference.file), r_session.SCRIPT}
        return self._with_imports(reference.file, reference.folder)

    def _hashes(self, files: set[Path]) -> list[tuple[str, str]]:
        return sorted((file.name, self._hash(file)) for file in files)

    def _read_hash(self, file: Path) -> str:
        # The time first, so that an edit between the two steps shows as an edit.
        self._stamps[str(file)] = stamp(file)
        return hashlib.sha256(file.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


def library_versions(reference: Reference) -> dict[str, str]:
    """Return the version of the library that holds a function, or of R and its packages."""
    if isinstance(reference.target, RFunction):
        versions = r_session.session_for(reference.target.file).versions
        return {name if name == "R" else f"R {name}": text for name, text in versions.items()}
    if reference.library is None:
        return {}
    return {name: metadata.version(name) for name in _distributions().get(reference.library, [])}


def _with_imports(file: Path, folder: Path) -> set[Path]:
    return {file.resolve(), *imported_files([file], [folder], for_fitting=True)}


def _first_file(library: str) -> set[Path]:
    spec = find_spec(library)
    return {Path(str(spec.origin))} if spec and spec.has_location else set()


_distributions = cache(metadata.packages_distributions)
