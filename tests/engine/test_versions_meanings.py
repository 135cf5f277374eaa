"""Code that runs on every version and means something else on each."""

import ast

import pytest

from spikegrade.engine.sandbox.versions import meanings_may_differ
from support import rheobase_that, verdict

TABLE = "import pandas as pd\ndf = pd.DataFrame({'v': [1, 2, 3], 'w': [1.0, None, 3.0]})"
OLD = {
    "builtins after a star": (
        "from numpy import *",
        "assert (max(0, -3), min(2, 5), max([1, 2], key=lambda x: -x), Inf) == (0, 2, 1, inf)",
    ),
    "builtins after pylab": ("%pylab", "assert max(0, -3) == 0 and type(round(2.6)) is int"),
    "narrow types": (
        "import numpy as np",
        """
        assert sum(np.ones(300, np.uint8)) == 300 and (np.ones(1, "int8") * 1000)[0] == 1000
        assert (np.ones(1, np.int8) * 2).dtype == np.int8
        """,
    ),
    "an array against an empty list": ("import numpy as np", "assert np.ones(2) != []"),
    "the mode as an array": ("from scipy import stats", "assert stats.mode([1, 2, 2])[0][0] == 2"),
    "tables": (
        TABLE + "\ndf['v'][0] = 7",
        """
        t = df.copy()
        t.v.iloc[1] = 8
        t["w"].fillna(5, inplace=True)
        t.w.values[0] = 4
        own = t.v.copy()
        own[2] = 0
        assert t.values.tolist() == [[7, 4], [8, 5], [3, 3]] and df.v[1] == 2
        s = pd.Series([1, 2], ["a", "b"])
        s[0] = 5
        assert s.tolist() == [5, 2] and s.agg(pd.np.std) == s.std()
        assert t.groupby("v").apply(lambda part: part.v.sum()).tolist() == [3, 7, 8]
        """,
    ),
}


@pytest.mark.parametrize(("setup", "body"), OLD.values(), ids=OLD)
def test_the_old_meaning_earns_the_marks(mark, setup, body):
    found = verdict(mark(setup, rheobase_that(body)))
    assert found.status == "passed", found.diagnosis


def test_the_sign_may_be_in_a_helper_file(mark):
    files = {"mine.py": b"from numpy import *\ndef clipped(x):\n    return max(0, x)"}
    answer = rheobase_that("assert clipped(-3) == 0")
    assert verdict(mark("from mine import clipped", answer, files=files)).status == "passed"


def test_the_present_meaning_comes_first(mark):
    answer = rheobase_that("assert max(eye(2), axis=0).tolist() == [1, 1]")
    assert verdict(mark("from numpy import *", answer)).status == "passed"


@pytest.mark.parametrize(
    "code",
    [
        "import numpy as np\nv = np.zeros(3)\nv[0] = max(1, 2)",
        "from numpy import *\nv = exp(zeros(3))",
        "from math import *\nx = max(1, 2)",
        "import pandas as pd\nmean = pd.Series([1]).mean()",
    ],
)
def test_ordinary_code_is_not_tried_again(code):
    assert not meanings_may_differ(ast.parse(code).body)
