"""Each public name says what its arguments are, and has an example that runs."""

import doctest
import inspect

import pytest

import spikegrade

PUBLIC = {name: getattr(spikegrade, name) for name in spikegrade.__all__}


@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstring(name):
    text = inspect.getdoc(PUBLIC[name])
    arguments = () if name == "SpikegradeError" else inspect.signature(PUBLIC[name]).parameters
    assert [argument for argument in arguments if f"    {argument}: " not in text] == []
    example = doctest.DocTestParser().get_doctest(text, dict(PUBLIC), name, None, 0)
    assert example.examples
    assert not doctest.DocTestRunner().run(example).failed
