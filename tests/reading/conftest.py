import pytest

from shapesplines.reading.observations import FileFormat, read_observations


@pytest.fixture
def read(tmp_path):
    def read(content, *columns, **form):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        notes = []
        found = read_observations(path, *columns, file_format=FileFormat(**form), notes=notes)
        return found, " ".join(notes)

    return read
