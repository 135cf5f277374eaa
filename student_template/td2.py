# %% [markdown]
# # TD2: beyond the leaky integrate-and-fire neuron
#
# The LIF neuron of TD1 can fire arbitrarily fast, never tires, has no spike of its own, and adds
# up its inputs. Each of the four parts below removes one of these limits. Every model comes with
# a simulator, so that you can test your formulas against it.
#
# **How to answer.** Replace each `raise NotImplementedError` with your code. Keep every
# function's name and argument names: it is called by keyword, with values other than the ones
# below, so take each parameter from the arguments. You may add cells, helper functions and
# imports. Most answers have a cell below that plots them once they are written. Where a cell is
# marked **Plot**, you draw the figure: use the code cell under it, label the axes, and save the
# notebook with the figure showing. A person reads these plots and each **Written answer**.
#
# **Units.** Time in ms, potential in mV, current in pA, conductance in nS, capacitance in pF,
# unless a part says otherwise. Firing rates are in Hz.
#
# **Simulators.** `current[i]` is the input at the time `i * dt`, and need not be constant. Return
# one value per time step; you may include the initial value, the final one, or both. Use Euler's
# method, or any that is at least as accurate; with `solve_ivp`, keep `max_step` to a few `dt`
# (`hmax` for `odeint`), or it may jump over a pulse.
# You may draw a peak into the returned voltage at each spike, one sample wide, but need not.
#
# The questions follow Elie Oriol's tutorial *TD2: Models of Neurons II*, and are numbered afresh
# in each part.

# %%
from contextlib import suppress

import matplotlib.pyplot as plt
import numpy as np

# For the plots only.
NEURON = {"c_m": 100.0, "g_l": 10.0, "e_l": -70.0, "v_th": -50.0, "v0": -70.0, "tau_ref": 2.0}
ADAPTING = {"tau_m": 10.0, "v_th": 20.0, "w_r": 2.0, "tau_w": 200.0}
SPIKE = {"v_reset": -1.0, "v_peak": 10.0}
SYNAPSE = {"tau_m": 10.0, "v_e": 70.0}


def preview(plot):
    """Draw a plot, unless its answer is still missing. Its variables never replace yours."""
    with suppress(NotImplementedError):
        plot()


# %% [markdown]
# ## 1 The refractory period
#
# For a short while after a spike, a real neuron cannot fire again. Here are three ways to give
# that property to the LIF neuron,
#
# $$C_m \frac{dV}{dt} = g_l (E_l - V) + I_{app}.$$
#
# | $C_m$ | $g_l$ | $E_l$ | $V_{th}$ | $V_{reset}$ | $E_K$ | $\tau_{ref}$ |
# |---|---|---|---|---|---|---|
# | 100 pF | 10 nS | -70 mV | -50 mV | -80 mV | -80 mV | 2 ms |
#
# ### 1.1 Q1. A clamp
#
# When $V$ passes $V_{th}$, the neuron fires. $V$ is then held at $V_{reset}$ for a time
# $\tau_{ref}$, whatever the input. Which rate does this neuron approach as the current grows?


# %%
def max_firing_rate(tau_ref: float) -> float:
    """Return the highest possible rate (Hz), for the refractory period tau_ref (ms)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    periods = np.linspace(1, 10, 50)
    ceilings = [max_firing_rate(tau_ref=period) for period in periods]
    plt.plot(periods, ceilings)
    plt.gca().set(xlabel="tau_ref (ms)", ylabel="highest rate (Hz)")
    plt.show()


# %% [markdown]
# **Written answer (1.1 Q1).** What happens to the mean of $V$ as the rate nears this ceiling? In
# a real neuron it rises with the input.
#
# *Write here.*

# %% [markdown]
# ### 1.2 Q2. A refractory conductance
#
# Drop the clamp and the reset. Instead, let each spike open potassium channels:
#
# $$C_m \frac{dV}{dt} = g_l (E_l - V) + g_K (E_K - V) + I_{app}.$$
#
# First hold $g_K$ constant, and bring the equation to the form
# $\tau_{eff}\, dV/dt = V_{steady} - V$.


# %%
def potassium_pull(
    g_k: float, i_app: float, c_m: float, g_l: float, e_l: float, e_k: float
) -> tuple[float, float]:
    """Return (tau_eff, v_steady), in ms and mV, for g_k (nS) and i_app (pA)."""
    raise NotImplementedError


# %% [markdown]
# For the neuron to fire again, the channels must close. Let $g_K$ start at 0, rise by $\Delta g$
# at every spike, and in between decay exponentially to 0 with the time constant $\tau_{ref}$.
# Write its differential equation, and solve it for a given train. Some of the spikes may come
# after $t$; none falls exactly on it.


# %%
def conductance_after_spikes(
    t: float, spike_times: np.ndarray, tau_ref: float, delta_g: float
) -> float:
    """Return g_K (nS) at the time t (ms), for spikes at spike_times (ms, in order)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    times, train = np.arange(0.01, 20, 0.05), np.array([2.0, 5.0, 6.5])
    membrane = {"i_app": 400.0, "c_m": 100.0, "g_l": 10.0, "e_l": -70.0, "e_k": -80.0}
    opened = [
        conductance_after_spikes(t=t, spike_times=train, tau_ref=2.0, delta_g=500.0) for t in times
    ]
    targets = [potassium_pull(g_k=g_k, **membrane)[1] for g_k in opened]
    _, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
    left.plot(times, opened)
    left.set(xlabel="time (ms)", ylabel="g_K (nS)")
    right.plot(times, targets)
    right.set(xlabel="time (ms)", ylabel="v_steady (mV)")
    plt.show()


# %% [markdown]
# **Written answer (1.2 Q2).** Give the equation for $g_K$. Why can a large conductance do the work
# of the reset? Does the mean of $V$ behave better than under the clamp?
#
# *Write here.*

# %% [markdown]
# ### 1.3 Q3. A raised threshold
#
# A third way keeps the reset, has no clamp, and moves the threshold. The threshold starts at its
# baseline $V_{th}$ and rises by $\Delta_{th}$ at every spike. In between, it relaxes exponentially
# to the baseline with the time constant $\tau_{ref}$. Write its differential equation, and solve
# it as you did for $g_K$.


# %%
def threshold_after_spikes(
    t: float, spike_times: np.ndarray, v_th: float, tau_ref: float, delta_th: float
) -> float:
    """Return the threshold (mV) at the time t (ms), for spikes at spike_times (ms, in order)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    times, train = np.arange(0.01, 20, 0.05), np.array([2.0, 5.0, 6.5])
    rule = {"spike_times": train, "v_th": -50.0, "tau_ref": 2.0, "delta_th": 100.0}
    thresholds = [threshold_after_spikes(t=t, **rule) for t in times]
    plt.plot(times, thresholds)
    plt.gca().set(xlabel="time (ms)", ylabel="threshold (mV)")
    plt.show()


# %% [markdown]
# **Written answer (1.3 Q3).** Give the threshold's equation, and check its sign. Is this
# refractory period absolute, or can a strong input cut it short?
#
# *Write here.*

# %% [markdown]
# ### 1.3 Q4. Simulate all three
#
# Each neuron starts at `v0`, below threshold, and has never fired: it is not refractory, $g_K$ is
# 0, and the threshold is at its baseline.
#
# | model | at a spike | afterwards |
# |---|---|---|
# | clamp | $V$ goes to $V_{reset}$ | $V$ stays there for $\tau_{ref}$ |
# | conductance | $g_K$ rises by $\Delta g$; no reset | $g_K$ decays as in Q2 |
# | threshold | $V$ goes to $V_{reset}$; threshold rises by $\Delta_{th}$ | it relaxes as in Q3 |
#
# In the conductance model, each upward crossing of $V_{th}$ is one spike. $\Delta g$ is always
# large enough to turn $V$ round at once. $\tau_{ref}$ need not be a whole number of steps; round
# it as you like.


# %%
def simulate_clamp(
    current: np.ndarray,
    dt: float,
    c_m: float,
    g_l: float,
    e_l: float,
    v_th: float,
    v_reset: float,
    v0: float,
    tau_ref: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Return (v, spike_times): the potential (mV) at every step, and each spike's time (ms)."""
    raise NotImplementedError


# %%
def simulate_refractory_conductance(
    current: np.ndarray,
    dt: float,
    c_m: float,
    g_l: float,
    e_l: float,
    v_th: float,
    v0: float,
    tau_ref: float,
    delta_g: float,
    e_k: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Return (v, spike_times), in mV and ms. delta_g is in nS and e_k in mV."""
    raise NotImplementedError


# %%
def simulate_raised_threshold(
    current: np.ndarray,
    dt: float,
    c_m: float,
    g_l: float,
    e_l: float,
    v_th: float,
    v_reset: float,
    v0: float,
    tau_ref: float,
    delta_th: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Return (v, spike_times), in mV and ms. v_th is the baseline, and delta_th is in mV."""
    raise NotImplementedError


# %%
@preview
def _plot():
    for title, simulator, extra in (
        ("clamp", simulate_clamp, {"v_reset": -80.0}),
        ("conductance", simulate_refractory_conductance, {"delta_g": 500.0, "e_k": -80.0}),
        ("raised threshold", simulate_raised_threshold, {"v_reset": -80.0, "delta_th": 100.0}),
    ):
        with suppress(NotImplementedError):
            v, spikes = simulator(
                current=np.repeat([400.0, 1500.0], 1000), dt=0.05, **NEURON, **extra
            )
            plt.figure(figsize=(9, 2.2), layout="constrained")
            plt.plot(np.arange(len(v)) * 0.05, v)
            plt.gca().set(
                xlabel="time (ms)", ylabel="V (mV)", title=f"{title}: 400 pA, then 1500 pA"
            )
            plt.show()


# %% [markdown]
# ## 2 Adaptation
#
# Under a steady current, many neurons fire fast at first and then slow down. Let every spike add
# to an opposing current $W$, which fades between spikes:
#
# $$\tau_m \frac{dV}{dt} = -V - W + I, \qquad \tau_w \frac{dW}{dt} = -W,$$
#
# $$V > V_{th}: \; V \leftarrow 0, \; W \leftarrow W + W_R.$$
#
# In this part $V$ counts from rest. The currents $I$ and $W$ are multiplied by the membrane's
# resistance, so they are in mV too. $W$ starts at 0.
#
# | $\tau_m$ | $V_{th}$ | $W_R$ | $\tau_w$ |
# |---|---|---|---|
# | 10 ms | 20 mV | 2 mV | 200 ms |
#
# ### 2.1 Q1. What a spike changes
#
# Simulate the model first.


# %%
def simulate_adapting_lif(
    current: np.ndarray, dt: float, tau_m: float, v_th: float, w_r: float, tau_w: float, v0: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return (v, spike_times), in mV and ms, starting from v0. current is I, in mV."""
    raise NotImplementedError


# %%
@preview
def _plot():
    v, spikes = simulate_adapting_lif(current=np.full(4000, 35.0), dt=0.1, v0=0.0, **ADAPTING)
    plt.figure(figsize=(9, 2.8), layout="constrained")
    plt.plot(np.arange(len(v)) * 0.1, v)
    plt.gca().set(xlabel="time (ms)", ylabel="V (mV)")
    plt.show()


# %% [markdown]
# From here to Q3, neglect the decay: $W$ changes at spikes alone. The input $I$ is constant.
# Towards which potential does $V$ head once the neuron has fired $n$ spikes?


# %%
def target_after_spikes(n_spikes: int, i_app: float, w_r: float) -> float:
    """Return the potential (mV) that V relaxes to after n_spikes spikes. i_app is I, in mV."""
    raise NotImplementedError


# %% [markdown]
# **Written answer (2.1 Q1).** How does the second interval compare with the first, and why?
#
# *Write here.*

# %% [markdown]
# ### 2.1 Q2. Falling silent
#
# Find the value of $W$ from which the neuron can no longer fire, for $I > V_{th}$. Then count the
# spikes that it fires in all, starting from $V = 0$. Give the exact count, a whole number, which
# is 0 when $I$ is too weak for any spike. $W_R$ is positive, and $W$ never lands exactly on that
# value.


# %%
def silencing_level(i_app: float, v_th: float) -> float:
    """Return the W (mV) from which the neuron stays silent."""
    raise NotImplementedError


def spikes_before_silence(i_app: float, v_th: float, w_r: float) -> int:
    """Return the total number of spikes when W never decays."""
    raise NotImplementedError


# %%
@preview
def _plot():
    count = spikes_before_silence(i_app=35.0, v_th=20.0, w_r=2.0)
    level = silencing_level(i_app=35.0, v_th=20.0)
    fired = range(int(count) + 1)
    targets = [target_after_spikes(n_spikes=n, i_app=35.0, w_r=2.0) for n in fired]
    plt.plot(fired, targets, "o")
    plt.axhline(20.0, color="grey", linestyle=":", label="threshold")
    plt.gca().set(xlabel="spikes so far", ylabel="target (mV)", title=f"Silent from W = {level} mV")
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (2.1 Q2).** Why does the neuron fall silent at that value of $W$? Derive your
# count of its spikes.
#
# *Write here.*

# %% [markdown]
# ### 2.1 Q3. One interval
#
# How long does $V$ take to climb from 0 to $V_{th}$ while $W$ is constant? Return `np.inf` if it
# never gets there.


# %%
def frozen_isi(w: float, i_app: float, tau_m: float, v_th: float) -> float:
    """Return the inter-spike interval (ms) at the constant adaptation w (mV)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    frozen = {**ADAPTING, "tau_w": 1e9}
    _, spikes = simulate_adapting_lif(current=np.full(3000, 35.0), dt=0.05, v0=0.0, **frozen)
    levels = np.linspace(0, 14.5, 100)
    intervals = [frozen_isi(w=w, i_app=35.0, tau_m=10.0, v_th=20.0) for w in levels]
    plt.plot(levels, intervals, label="formula")
    plt.plot(2.0 * np.arange(1, len(spikes)), np.diff(spikes), "o", label="simulated")
    plt.gca().set(xlabel="W (mV)", ylabel="interval (ms)")
    plt.legend()
    plt.show()


# %% [markdown]
# ### 2.2 Q4. Does it really stop?
#
# Now bring the decay back. Predict the long run under a constant input, from $V = W = 0$.
# `w_r` is positive or 0. `tau_w` may be `np.inf`, which means that $W$ never decays. $I$ is
# never exactly $V_{th}$.


# %%
def long_run_firing(i_app: float, v_th: float, w_r: float, tau_w: float) -> str:
    """Return "never fires", "stops" (after one spike or more) or "keeps firing"."""
    raise NotImplementedError


# %%
@preview
def _plot():
    levels = np.arange(11.0, 40.0, 2.0)
    for decay, marker in ((200.0, "o"), (np.inf, "x")):
        fates = [long_run_firing(i_app=i, v_th=20.0, w_r=2.0, tau_w=decay) for i in levels]
        plt.plot(levels, fates, marker, label=f"tau_w = {decay}")
    plt.gca().set(xlabel="I (mV)")
    plt.legend(loc="lower right")
    plt.show()


# %% [markdown]
# **Written answer (2.2 Q4).** Why must the approximation of a constant $W$ break down sooner or
# later, however long $\tau_w$ is?
#
# *Write here.*

# %% [markdown]
# ### 2.2 Q5. Between two spikes
#
# Suppose that the neuron has settled into firing with a period $T$. Just after a spike, at
# $t = 0$, the adaptation is $W_0$. Give $W(t)$ up to the next spike.


# %%
def adaptation_decay(t: float, w0: float, tau_w: float) -> float:
    """Return W (mV) at the time t (ms) after a spike."""
    raise NotImplementedError


# %% [markdown]
# ### 2.2 Q6. The steady cycle
#
# In steady firing, every spike brings $W$ back to the same $W_0$. Use that to find $W_0$, without
# any approximation.


# %%
def periodic_adaptation(period: float, w_r: float, tau_w: float) -> float:
    """Return W_0 (mV), the value just after a spike, for the period T (ms)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    times = np.arange(0, 200, 0.25)
    for period in (20.0, 50.0):
        w0 = periodic_adaptation(period=period, w_r=2.0, tau_w=200.0)
        values = [adaptation_decay(t=t % period, w0=w0, tau_w=200.0) for t in times]
        plt.plot(times, values, label=f"T = {period:.0f} ms")
    plt.gca().set(xlabel="time (ms)", ylabel="W (mV)")
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (2.2 Q6).** Derive your formula for $W_0$.
#
# *Write here.*

# %% [markdown]
# ### 2.2 Q7. The period
#
# Average $W$ over one period of the steady cycle, exactly.
#
# When $T \ll \tau_w$, $W$ stays close to this mean. Put the mean in place of the constant $W$ of
# Q3, and you have an equation with $T$ on both sides. For $I > V_{th}$ it has one solution. Find it
# numerically, to 0.1%; it lies between 0.1 and 1000 ms. Iterating the equation may diverge, so
# bracket the solution instead. It helps to solve the equation for $I$, which falls as $T$ grows.


# %%
def mean_adaptation(period: float, w_r: float, tau_w: float) -> float:
    """Return the mean of W (mV) over one period (ms) of steady firing."""
    raise NotImplementedError


def adapted_period(i_app: float, tau_m: float, v_th: float, w_r: float, tau_w: float) -> float:
    """Return the period T (ms), in the approximation that W equals its mean."""
    raise NotImplementedError


# %%
@preview
def _plot():
    levels = np.linspace(25, 100, 40)
    rates = [1000 / adapted_period(i_app=level, **ADAPTING) for level in levels]
    runs = [
        simulate_adapting_lif(current=np.full(8000, level), dt=0.1, v0=0.0, **ADAPTING)[1]
        for level in levels[::6]
    ]
    plt.plot(levels, rates, label="formula")
    plt.plot(levels[::6], [1000 / np.diff(run)[-1] for run in runs], "o", label="last interval")
    plt.gca().set(xlabel="I (mV)", ylabel="steady rate (Hz)")
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (2.2 Q7).** Derive the mean of $W$, and from it the equation for $T$.
#
# *Write here.*

# %% [markdown]
# ### 2.2 Q8. Large inputs
#
# At large $I$, the rate grows like $a I$. Find $a$.


# %%
def adapted_gain(tau_m: float, v_th: float, w_r: float, tau_w: float) -> float:
    """Return a (Hz per mV), the slope of the steady rate at large inputs."""
    raise NotImplementedError


# %% [markdown]
# **Written answer (2.2 Q8).** Expand the equation of Q7 to show that the rate grows like $a I$,
# with your $a$.
#
# *Write here.*

# %% [markdown]
# ### 2.2 Q9. With and without adaptation
#
# Compare $a$ with the slope of the same neuron without adaptation.


# %%
def gain_ratio(tau_m: float, v_th: float, w_r: float, tau_w: float) -> float:
    """Return the slope with adaptation, divided by the slope without."""
    raise NotImplementedError


# %%
@preview
def _plot():
    jumps = np.linspace(0, 5, 51)
    gains = [adapted_gain(**{**ADAPTING, "w_r": jump}) for jump in jumps]
    ratios = [gain_ratio(**{**ADAPTING, "w_r": jump}) for jump in jumps]
    _, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
    left.plot(jumps, gains)
    left.set(xlabel="W_R (mV)", ylabel="slope (Hz/mV)")
    right.plot(jumps, ratios)
    right.set(xlabel="W_R (mV)", ylabel="ratio of the slopes")
    plt.show()


# %% [markdown]
# **Written answer (2.2 Q9).** Does adaptation shift the f-I curve, or scale it? Which combination
# of parameters sets its strength?
#
# *Write here.*

# %% [markdown]
# ## 3 Nonlinear neurons
#
# The quadratic integrate-and-fire (QIF) neuron makes its own upstroke:
#
# $$\frac{dV}{dt} = V^2 + b, \qquad V > V_{peak}: \; V \leftarrow V_{reset}.$$
#
# $V$ and the input $b$ are scaled to have no unit; time stays in ms. The plots use
# $V_{reset} = -1$ and $V_{peak} = 10$. The peak always lies above the reset, the start and any
# steady state.
#
# ### 3 Q1. Is the peak a threshold?
#
# Simulate the model, with `current[i]` as the value of $b$. Then predict, without simulating,
# whether a neuron that starts at $V_0$ ever fires under a constant $b$ of either sign. Neither
# $b = 0$ nor a start exactly on a steady state is checked here.


# %%
def simulate_qif(
    current: np.ndarray, dt: float, v_reset: float, v_peak: float, v0: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return (v, spike_times): V at every step, and the times (ms) at which it passes v_peak."""
    raise NotImplementedError


def qif_will_fire(v0: float, b: float, v_peak: float) -> bool:
    """Return whether V ever reaches v_peak from v0. Not every argument need matter."""
    raise NotImplementedError


# %%
@preview
def _plot():
    for start in (-3.0, 0.9, 1.1, 2.0):
        v, _ = simulate_qif(current=np.full(2000, -1.0), dt=0.002, v0=start, **SPIKE)
        fires = qif_will_fire(v0=start, b=-1.0, v_peak=10.0)
        plt.plot(np.arange(len(v)) * 0.002, v, label=f"v0 = {start}: {fires}")
    plt.gca().set(xlabel="time (ms)", ylabel="V", title="b = -1, with your predictions")
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (3 Q1).** Would you call $V_{peak}$ a threshold? What does it stand for?
#
# *Write here.*

# %% [markdown]
# ### 3.1 Q2. A positive input
#
# For $b > 0$, separate the variables. Find the time from $V_{reset}$, which may have either sign,
# to $V_{peak}$. Then give $V(t)$ from $V(0) = V_0$, for times before the first spike.


# %%
def qif_period(b: float, v_reset: float, v_peak: float) -> float:
    """Return the period (ms), for b > 0."""
    raise NotImplementedError


def qif_voltage(t: float, b: float, v0: float) -> float:
    """Return V at the time t (ms), for b > 0."""
    raise NotImplementedError


# %%
@preview
def _plot():
    period = qif_period(b=4.0, **SPIKE)
    times = np.linspace(0, period, 15)
    values = [qif_voltage(t=t, b=4.0, v0=-1.0) for t in times]
    v, _ = simulate_qif(current=np.full(3000, 4.0), dt=0.001, v0=-1.0, **SPIKE)
    plt.plot(np.arange(len(v)) * 0.001, v, label="simulated")
    plt.plot(times, values, "o", label="formula, over one period")
    plt.gca().set(xlabel="time (ms)", ylabel="V")
    plt.legend(loc="upper right")
    plt.show()


# %% [markdown]
# **Written answer (3.1 Q2).** Why must the neuron fire periodically? Does the period stay finite
# if the reset and the peak move out to infinity?
#
# *Write here.*

# %% [markdown]
# ### 3.2 Q3. Steady states
#
# Find the steady states for any $b$, zero and positive values included. Label each `"stable"`,
# `"unstable"`, or `"semistable"` if it attracts from one side and repels on the other.


# %%
def qif_fixed_points(b: float) -> list[tuple[float, str]]:
    """Return a list of (V, label) pairs, in any order. It is empty if there are none."""
    raise NotImplementedError


# %% [markdown]
# **Plot (3.2 Q3).** Plot the steady states $V$ against $b$, for $b$ from -4 to 1. Show which are
# stable and which are unstable.

# %%
# Plot here.

# %% [markdown]
# ### 3.2 Q4. After a spike
#
# Take $b < 0$, and a neuron that has just been reset. Predict what it does next, left to itself:
# it `"rests"` at the stable state, `"fires again"`, or `"stays"` balanced on the unstable state.


# %%
def qif_after_reset(b: float, v_reset: float) -> str:
    """Return "rests", "fires again" or "stays", for b < 0."""
    raise NotImplementedError


# %%
@preview
def _plot():
    resets = np.arange(-3.0, 3.1, 0.25)
    outcomes = [qif_after_reset(b=-2.25, v_reset=reset) for reset in resets]
    plt.plot(resets, outcomes, "o")
    plt.gca().set(xlabel="v_reset", title="b = -2.25")
    plt.show()


# %% [markdown]
# **Written answer (3.2 Q4).** In each of the three cases, what does a brief pulse of input do to
# a neuron at rest?
#
# *Write here.*

# %% [markdown]
# ### 3.3 Q5. The bifurcation diagram
#
# Divide the plane of $b$ and $V_{reset}$ into three regimes. Points on a border are not checked.
#
# - `"periodic"`: the neuron fires for ever, wherever it starts.
# - `"excitable"`: it can be pushed to fire a spike, and then returns to rest.
# - `"bistable"`: it can rest for ever or fire for ever, depending on where it starts.


# %%
def qif_regime(b: float, v_reset: float) -> str:
    """Return "periodic", "excitable" or "bistable"."""
    raise NotImplementedError


# %% [markdown]
# **Plot (3.3 Q5).** Draw the bifurcation diagram, with $b$ from -4 to 2 across and $V_{reset}$
# from -2 to 3 upwards. Show the borders between the regimes, and name each region.

# %%
# Plot here.

# %% [markdown]
# ### 3.3 Q6. Firing in the bistable regime
#
# Find the period of the firing state. Partial fractions will do the integral.


# %%
def qif_bistable_period(b: float, v_reset: float, v_peak: float) -> float:
    """Return the period (ms), for b < 0 and a v_reset in the bistable regime."""
    raise NotImplementedError


# %%
@preview
def _plot():
    resets = np.linspace(1.02, 4, 60)
    periods = [qif_bistable_period(b=-1.0, v_reset=reset, v_peak=10.0) for reset in resets]
    runs = [
        simulate_qif(current=np.full(3000, -1.0), dt=0.001, v_reset=reset, v_peak=10.0, v0=reset)[1]
        for reset in resets[1::10]
    ]
    plt.plot(resets, periods, label="formula")
    plt.plot(resets[1::10], [run[0] for run in runs], "o", label="simulated")
    plt.gca().set(xlabel="v_reset", ylabel="period (ms)", title="b = -1")
    plt.legend()
    plt.show()


# %% [markdown]
# ### 3.4 Q7. The theta neuron at rest
#
# The state of the theta neuron is an angle, in radians. It fires when $\theta$ passes $\pi$:
#
# $$\frac{d\theta}{dt} = 1 - \cos\theta + (1 + \cos\theta)\, I.$$
#
# Find its steady states for any constant $I$, zero and positive values included, and label them
# as in Q3. Angles that differ by $2\pi$ are the same point: list it once, by any of them.


# %%
def theta_fixed_points(i_app: float) -> list[tuple[float, str]]:
    """Return a list of (theta, label) pairs, in any order. It is empty if there are none."""
    raise NotImplementedError


# %%
@preview
def _plot():
    levels = np.arange(-40, 11) / 10
    points = [(i, *point) for i in levels for point in theta_fixed_points(i_app=i)]
    for label in ("stable", "unstable", "semistable"):
        chosen = [point for point in points if point[2] == label]
        plt.plot([p[0] for p in chosen], [p[1] for p in chosen], "o", label=label)
    plt.gca().set(xlabel="I", ylabel="theta (rad)", xlim=(-4.2, 1))
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (3.4 Q7).** For $I < 0$, show that there are two steady states, one stable and
# one unstable, and that every start but one ends at the stable one. Which starts fire a spike on
# the way?
#
# *Write here.*

# %% [markdown]
# ### 3.4 Q8. The theta neuron firing
#
# Find the time that a full turn takes under a constant $I$, or `np.inf` if the neuron cannot keep
# turning. Then simulate it. It starts at `theta0`, between $-\pi$ and $\pi$. When $\theta$ passes
# $\pi$, record a spike and subtract $2\pi$. You may instead let the angle grow, and record a spike
# at each odd multiple of $\pi$: angles that differ by whole turns count as the same.


# %%
def theta_period(i_app: float) -> float:
    """Return the period (ms)."""
    raise NotImplementedError


def simulate_theta(current: np.ndarray, dt: float, theta0: float) -> tuple[np.ndarray, np.ndarray]:
    """Return (theta, spike_times): the angle (rad) at every step, and each spike's time (ms)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    period = theta_period(i_app=0.2)
    angles, _ = simulate_theta(current=np.full(2500, 0.2), dt=0.01, theta0=-3.14)
    plt.plot(np.arange(len(angles)) * 0.01, angles, label="simulated")
    plt.plot(period * np.arange(1, 4), np.full(3, np.pi), "o", label="multiples of your period")
    plt.gca().set(xlabel="time (ms)", ylabel="theta (rad)")
    plt.legend(loc="lower right")
    plt.show()


# %% [markdown]
# **Written answer (3.4 Q8).** Show that there is no steady state for $I > 0$, and conclude that
# the neuron fires regularly.
#
# *Write here.*

# %% [markdown]
# ### 3.4 Q9. One model in two forms
#
# Find the change of variable that turns the QIF equation, with $b = I$, into the theta neuron's.
# It sends $V = 0$ to $\theta = 0$, and $V = \pm\infty$ to $\theta = \pm\pi$.


# %%
def theta_of_voltage(v: float) -> float:
    """Return the angle theta (rad) that corresponds to the QIF neuron's V."""
    raise NotImplementedError


# %%
@preview
def _plot():
    steady = np.full(2500, 0.5)
    v, _ = simulate_qif(current=steady, dt=0.004, v_reset=-50.0, v_peak=50.0, v0=0.0)
    mapped = [theta_of_voltage(v=value) for value in v[::50]]
    angles, _ = simulate_theta(current=steady, dt=0.004, theta0=0.0)
    plt.plot(np.arange(len(angles)) * 0.004, angles, label="theta neuron")
    plt.plot(np.arange(len(mapped)) * 0.2, mapped, "o", label="QIF neuron, as an angle")
    plt.gca().set(xlabel="time (ms)", ylabel="theta (rad)")
    plt.legend(loc="lower right")
    plt.show()


# %% [markdown]
# **Written answer (3.4 Q9).** Carry out the change of variable. What happens to the steady states
# and to the period as $I$ passes through 0?
#
# *Write here.*

# %% [markdown]
# ## 4 Shunting inhibition
#
# A synapse opens a conductance, so its current depends on the potential. Far below threshold,
#
# $$C_m \frac{dV}{dt} = -g_L (V - V_L) - G_E(t) (V - V_E) - G_I(t) (V - V_I).$$
#
# Count potentials from rest, and let inhibition reverse there: $V_L = V_I = 0$. The excitatory
# reversal potential $V_E$ is then about 70 mV. Every function below takes the membrane time
# constant $\tau_m = C_m / g_L$ and the *rescaled* conductances $g_E = G_E / g_L$ and
# $g_I = G_I / g_L$, which have no unit.
#
# ### 4 Q1. The rescaled equation
#
# Rewrite the equation with $\tau_m$, $g_E$, $g_I$ and $V_E$ alone.


# %%
def shunted_slope(v: float, g_e: float, g_i: float, tau_m: float, v_e: float) -> float:
    """Return dV/dt (mV per ms) at the potential v (mV)."""
    raise NotImplementedError


# %% [markdown]
# ### 4 Q2. An effective membrane
#
# Bring it to the form $\tau_{eff}\, dV/dt = -V + V_{eff}$. Then simulate it, for conductances that
# change in time: `g_e[i]` and `g_i[i]` are their values at the time `i * dt`.


# %%
def effective_membrane(g_e: float, g_i: float, tau_m: float, v_e: float) -> tuple[float, float]:
    """Return (tau_eff, v_eff), in ms and mV."""
    raise NotImplementedError


def simulate_shunting(
    g_e: np.ndarray, g_i: np.ndarray, dt: float, tau_m: float, v_e: float, v0: float
) -> np.ndarray:
    """Return the potential (mV) at every time step, starting from v0. There are no spikes."""
    raise NotImplementedError


# %%
@preview
def _plot():
    for inhibition in (0.0, 1.0, 4.0):
        tau_eff, v_eff = effective_membrane(g_e=0.5, g_i=inhibition, **SYNAPSE)
        opened = {"g_e": np.full(600, 0.5), "g_i": np.full(600, inhibition)}
        v = simulate_shunting(dt=0.05, v0=0.0, **opened, **SYNAPSE)
        plt.plot(np.arange(len(v)) * 0.05, v, label=f"g_i = {inhibition}")
        plt.plot([0, tau_eff, 30], [0, v_eff, v_eff], "k:")
    plt.gca().set(xlabel="time (ms)", ylabel="V (mV)", title="The corners lie at (tau_eff, v_eff)")
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (4 Q2).** Starting from the equation with $C_m$, derive this form, with your
# $\tau_{eff}$ and $V_{eff}$.
#
# *Write here.*

# %% [markdown]
# ### 4.1 Q3. Excitation alone
#
# There is no inhibition, and $V(0) = 0$. The excitatory conductance is $g_E$ from $t = 0$ to
# $t = \tau_E$, and 0 afterwards. Find the excitatory post-synaptic potential (EPSP) in both phases.


# %%
def pulse_epsp(t: float, g_e: float, tau_e: float, tau_m: float, v_e: float) -> float:
    """Return V (mV) at any time t >= 0 (ms), for a synapse that is open for tau_e (ms)."""
    raise NotImplementedError


# %% [markdown]
# **Plot (4.1 Q3).** Plot the EPSP against time, from 0 to 40 ms, for $g_E$ = 0.5, 2 and 8. Take
# $\tau_E = 5$ ms, $\tau_m = 10$ ms and $V_E = 70$ mV (the last two are in `SYNAPSE`).

# %%
# Plot here.

# %% [markdown]
# ### 4.1 Q4. Its peak
#
# How high does this EPSP rise?


# %%
def pulse_epsp_peak(g_e: float, tau_e: float, tau_m: float, v_e: float) -> float:
    """Return the peak of the EPSP (mV)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    strengths = np.linspace(0, 20, 101)
    for open_for in (1.0, 5.0, 25.0):
        peaks = [pulse_epsp_peak(g_e=g_e, tau_e=open_for, **SYNAPSE) for g_e in strengths]
        plt.plot(strengths, peaks, label=f"tau_e = {open_for} ms")
    plt.gca().set(xlabel="g_e", ylabel="peak (mV)")
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (4.1 Q4).** How does the peak depend on $V_E$, on $\tau_E / \tau_m$, and on
# $g_E$ when that is small or large?
#
# *Write here.*

# %% [markdown]
# ### 4.2 Q5. Inhibition alone
#
# There is no excitation. The inhibitory conductance is $g_I$ from $t = 0$ to $t = \tau_I$, and 0
# afterwards. Find $V(t)$ for any start $V(0) = V_0$, rest included.


# %%
def pulse_ipsp(t: float, g_i: float, tau_i: float, tau_m: float, v0: float) -> float:
    """Return V (mV) at any time t >= 0 (ms), for a synapse that is open for tau_i (ms)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    times = np.linspace(0, 25, 101)
    for start in (10.0, 0.0, -5.0):
        values = [pulse_ipsp(t=t, g_i=2.0, tau_i=5.0, tau_m=10.0, v0=start) for t in times]
        plt.plot(times, values, label=f"v0 = {start} mV")
    plt.gca().set(xlabel="time (ms)", ylabel="V (mV)")
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (4.2 Q5).** What would an electrode record when this synapse opens on a neuron
# at rest?
#
# *Write here.*

# %% [markdown]
# ### 4.3 Q6. Both together
#
# Repeat Q3 with an inhibitory conductance $g_I$ that stays open throughout.
#
# Then set $g_I = a\, g_E$, and let $g_E$ grow without limit at a fixed $a$. Which potential does
# the peak approach?


# %%
def shunted_epsp(t: float, g_e: float, g_i: float, tau_e: float, tau_m: float, v_e: float) -> float:
    """Return V (mV) at any time t >= 0 (ms), starting from 0."""
    raise NotImplementedError


def shunted_peak_bound(a: float, v_e: float) -> float:
    """Return the bound on the peak (mV), for the ratio a = g_i / g_e."""
    raise NotImplementedError


# %%
@preview
def _plot():
    strengths = np.logspace(-1, 2, 40)
    bound = shunted_peak_bound(a=2.0, v_e=70.0)
    peaks = [shunted_epsp(t=5.0, g_e=g_e, g_i=2 * g_e, tau_e=5.0, **SYNAPSE) for g_e in strengths]
    plt.semilogx(strengths, peaks, label="V at tau_e = 5 ms")
    plt.axhline(bound, color="grey", linestyle="--", label="your bound")
    plt.gca().set(xlabel="g_e", ylabel="V (mV)", title="a = 2")
    plt.legend(loc="lower right")
    plt.show()


# %% [markdown]
# **Plot (4.3 Q6).** Plot the EPSP against time, from 0 to 30 ms, without inhibition and with
# $g_I = 2$. Take $g_E = 1$, $\tau_E = 5$ ms and `SYNAPSE`. Over each curve, draw your simulation
# from Q2, with `dt = 0.05`.

# %%
# Plot here.

# %% [markdown]
# **Written answer (4.3 Q6).** What does inhibition do to the height and to the duration of the
# EPSP? Is the response to both synapses the sum of the responses to each?
#
# *Write here.*

# %% [markdown]
# ## Grade yourself
#
# Out of 5, how well do you now understand this sheet? A person reads a random tenth of the
# class's notebooks.

# %%
SELF_GRADE = None
