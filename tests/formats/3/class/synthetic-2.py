# %%
"""A correct solution, from which `spikegrade demo lab` makes a class."""

import numpy as np


# %%
def conductance(t, g_max, tau):
    return g_max * np.exp(-t * tau) * (t >= 0)


# %% [markdown]
# **Written answer (Q1).** After tau ln 2.
