"""The examples in the docstrings give the results that they show."""

import doctest

import pytest

import hcurve


@pytest.mark.parametrize(
    "documented", [hcurve, hcurve.encode, hcurve.decode, hcurve.ranges, hcurve.Grid, hcurve.argsort, hcurve.tile]
)
def test_examples(documented):
    examples = doctest.DocTestParser().get_doctest(documented.__doc__, {"hcurve": hcurve}, documented.__name__, None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted > 0 and failed == 0
