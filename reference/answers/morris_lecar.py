"""Accepted variants and known mistakes for the Morris-Lecar model."""

import math

from reference import morris_lecar
from reference.answers.conventions import FORWARD_EULER, TRACE_VARIANTS
from reference.answers.fitzhugh_nagumo import ORDERS
from reference.answers.hodgkin_huxley import START_SLIPS, membrane_slips, mistakes, with_options
from reference.answers.ode_solvers import solver_variants
from reference.morris_lecar import Form

VARIANTS = [*TRACE_VARIANTS, *ORDERS, *solver_variants(morris_lecar.slope)]
MISTAKES = mistakes(
    [
        *membrane_slips("current")[1:],
        *START_SLIPS,
        (
            "factor of 2 missing",
            "Your cosh has (v - v3) / v4. It should have (v - v3) / (2 * v4).",
            with_options(form=Form(width=1.0)),
        ),
        (
            "tau inverted",
            "You divide by the cosh. It is a rate, and multiplies.",
            with_options(form=Form(power=-1)),
        ),
        ("cosh left out", "Your rate for w is a constant.", with_options(form=Form(power=0))),
        ("phi left out", "Your equation of w lacks the factor phi.", lambda ref: {"phi": 1.0}),
        (
            "gates swapped",
            "You give v1 and v2 to w, and v3 and v4 to calcium. It is the other way round.",
            lambda ref: {"v1": ref.v3, "v2": ref.v4, "v3": ref.v1, "v4": ref.v2},
        ),
        (
            "m frozen",
            "Your calcium gate keeps its value for v0. Work it out anew at every step.",
            # An endless spread holds the gate at a half.
            lambda ref: {
                "g_ca": 2 * ref.g_ca * morris_lecar.activation(ref.v0, ref.v1, ref.v2),
                "v2": math.inf,
            },
        ),
        ("w starts at 0", "Your w starts at 0. It should start at w0.", lambda ref: {"w0": 0.0}),
    ],
    scheme=FORWARD_EULER,
)
