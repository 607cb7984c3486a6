"""Programs written against the first release keep working, and keep their numbers."""

import json

import numpy as np
import pytest

from tests.released import record

PROMISED = json.loads(record.RECORD.read_text())


@pytest.mark.parametrize("case", record.CASES)
def test_released_values_hold(case):
    today, promised = record.describe_result(case), PROMISED[case]
    assert today["attrs"].items() >= promised["attrs"].items()
    for name, expected in promised["variables"].items():
        variable = today["variables"][name]
        assert variable["form"] == expected["form"], name
        assert variable.get("labels") == expected.get("labels"), name
        np.testing.assert_allclose(
            variable.get("numbers", 0), expected.get("numbers", 0), 1e-9, 1e-10, err_msg=name
        )


def test_released_calls_mean_what_they_meant():
    signatures = record.describe_signatures()
    for name, promised in PROMISED["signatures"].items():
        today = signatures[name]
        if promised is None:
            continue
        positional = [parameter for parameter in promised if "POSITIONAL" in parameter[1]]
        assert today[: len(positional)] == positional, name
        assert all(parameter in today for parameter in promised), name
        assert all(parameter in promised or parameter[2] != "required" for parameter in today), name


def test_released_flags_keep_their_defaults_and_choices():
    flags = record.describe_flags()
    for flag, promised in PROMISED["flags"].items():
        assert flags[flag]["default"] == promised["default"], flag
        assert set(flags[flag]["choices"]) >= set(promised["choices"]), flag
    for flag, today in flags.items():
        assert not today["required"] or PROMISED["flags"][flag]["required"], flag
