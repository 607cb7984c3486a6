import inspect
import re
from dataclasses import fields

import pytest

from tests.samples import noise
from xjmfa._input.arguments import Arguments, Boxed

ANALYSES = ["coupling", "spectrum", "uniorder", "dcca", "significance", "bootstrap"]


@pytest.mark.parametrize("name", ANALYSES)
def test_help_shows_and_describes_every_argument(name):
    method = getattr(noise().jmfa, name)
    parameters = inspect.signature(method).parameters
    assert all(parameter.default is not parameter.empty for parameter in parameters.values())
    entries = re.findall(r"^(\w+(?:, \w+)*)\n    \S", inspect.getdoc(method), re.MULTILINE)
    assert sorted(", ".join(entries).split(", ")) == sorted(parameters)


def test_an_argument_of_another_analysis_is_not_silently_ignored():
    with pytest.raises(
        TypeError, match=r"coupling\(\) got an unexpected keyword argument 'scales'"
    ):
        noise().jmfa.coupling(scales=[4, 8, 16])


def test_the_typed_keywords_are_the_arguments():
    assert {field.name for field in fields(Arguments)} == {
        "x",
        "y",
        "method",
        *Boxed.__annotations__,
    }
