"""Fits that release 0.2.0 saved open whole; ``version_1/write.py`` made them."""

import json
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

from shapesplines import load

FOLDER = Path(__file__).with_name("version_1")
EXPECTED = json.loads((FOLDER / "expected.json").read_text())


@pytest.mark.parametrize("name", EXPECTED)
def test_a_released_fit_opens_and_can_be_saved_again(name, tmp_path):
    expected = EXPECTED[name]
    assert json.loads((FOLDER / f"{name}.json").read_text())["version"] == 1
    first = load(FOLDER / f"{name}.json")
    first.save(tmp_path / "again.json")
    for model in (first, load(tmp_path / "again.json")):
        for nu, values in enumerate(expected["values"]):
            assert_allclose(model.predict(expected["at"], nu), values, rtol=1e-13, atol=1e-13)
        parameters = {key: repr(value) for key, value in model.get_params().items()}
        assert parameters.items() >= expected["parameters"].items()
        assert repr(model.active_constraints_) == expected["active"]
        assert model.objective_ == expected["objective"]
        assert model.x_is_date_ == ("dates" in name)
        assert model.x_name_ in model.summary()
