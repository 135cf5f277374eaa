# %% [markdown]
# # lab: a decaying synapse
#
# Replace each `raise NotImplementedError` with your code, and keep the functions' names and
# arguments.

# %%
from contextlib import suppress

import matplotlib.pyplot as plt
import numpy as np


def preview(plot):
    """Draw a plot, unless its answer is still missing. Its variables never replace yours."""
    with suppress(NotImplementedError):
        plot()


# %% [markdown]
# ## Q1. The conductance
#
# A spike at $t = 0$ opens a synapse, whose conductance jumps from 0 to $g_{max}$ and then decays
# exponentially with the time constant $\tau$.


# %%
def conductance(t: float, g_max: float, tau: float) -> float:
    """Return the conductance (nS) at the time t (ms), which may be negative."""
    raise NotImplementedError


# %%
@preview
def _plot():
    times = np.linspace(-5, 25, 301)
    plt.plot(times, [conductance(t=t, g_max=1.0, tau=5.0) for t in times])
    plt.gca().set(xlabel="time (ms)", ylabel="conductance (nS)")
    plt.show()


# %% [markdown]
# **Written answer (Q1).** When has the conductance halved? Does that depend on $g_{max}$?
#
# *Write here.*
