# %% [markdown]
# # TD3: the integrate-and-fire family
#
# One equation and a reset go a long way. On this sheet you add noise, refractoriness and
# adaptation to the LIF neuron, give it an upstroke of its own, and end with two models that
# produce most of the firing patterns seen in cortex.
#
# **How to answer.** Replace each `raise NotImplementedError` with your code. Keep every
# function's name and argument names: it is called by keyword, with values other than the ones
# below, so take each parameter from the arguments. You may add cells, helper functions and
# imports. The cell under each answer plots it once it is written. Cells marked **Written
# answer** are read by a person.
#
# **Units.** Time in ms, potential in mV, current in pA, conductance in nS, capacitance in pF.
# Firing rates are in Hz.
#
# **Simulators.** `current[i]` is the input at the time `i * dt`, and need not be constant. The
# neuron starts at `v0`, and has never fired. Return one value per time step; you may include the
# initial value, the final one, or both. Use Euler's method, or any that is at least as accurate;
# with `solve_ivp`, keep `max_step` to a few `dt` (`hmax` for `odeint`), or it may jump over a
# pulse. You may draw a peak into the returned voltage at each spike, one sample wide, but need
# not.
#
# | $C_m$ | $g_l$ | $E_l$ | $V_{th}$ | $V_{reset}$ | $E_K$ |
# |---|---|---|---|---|---|
# | 100 pF | 10 nS | -70 mV | -50 mV | -80 mV | -80 mV |
#
# The models follow Paul Miller's *An Introductory Course in Computational Neuroscience*, and the
# lecture *Simple Neuron Models* by Pedro Mediano and Murray Shanahan.

# %%
from contextlib import suppress

import matplotlib.pyplot as plt
import numpy as np

# For the plots only.
MEMBRANE = {"c_m": 100.0, "g_l": 10.0, "e_l": -70.0}
NEURON = {**MEMBRANE, "v_th": -50.0, "v_reset": -80.0}
COMBINED = {"delta_g": 2000.0, "tau_g": 0.2, "e_k": -80.0, "delta_th": 200.0, "tau_th": 1.0}
ADEX = {"g_l": 2.0, "e_l": -70.0, "v_th": -50.0, "delta_t": 2.0, "v_max": -40.0, "v0": -70.0}
ADEX_SETS = [
    {"c_m": 40.0, "a": 0.0, "tau_w": 30.0, "b": 60.0, "v_reset": -55.0},
    {"c_m": 40.0, "a": 0.0, "tau_w": 100.0, "b": 5.0, "v_reset": -55.0},
    {"c_m": 10.0, "a": 0.5, "tau_w": 100.0, "b": 7.0, "v_reset": -51.0},
    {"c_m": 10.0, "a": -0.5, "tau_w": 100.0, "b": 7.0, "v_reset": -46.0},
    {"c_m": 20.0, "a": 1.0, "tau_w": 100.0, "b": 10.0, "v_reset": -60.0},
]
ADEX_CURRENTS = [65.0, 65.0, 65.0, 65.0, 52.0]
PARABOLA = {"a": 0.2, "v_r": -65.0, "v_c": -50.0, "r": 1.0}
CELLS = {
    "regular spiking": {"a": 0.02, "b": 0.2, "c": -65.0, "d": 8.0},
    "fast spiking (lecture)": {"a": 0.02, "b": 0.25, "c": -65.0, "d": 2.0},
    "fast spiking (2003)": {"a": 0.1, "b": 0.2, "c": -65.0, "d": 2.0},
    "bursting": {"a": 0.02, "b": 0.2, "c": -50.0, "d": 2.0},
}


def preview(plot):
    """Draw a plot, unless its answer is still missing. Its variables never replace yours."""
    with suppress(NotImplementedError):
        plot()


# %% [markdown]
# ## 1 Noise
#
# Thousands of synapses jostle a neuron's potential. We lump them into a white noise $\xi(t)$, with
# $\langle \xi(t) \rangle = 0$ and $\langle \xi(t)\, \xi(t') \rangle = \delta(t - t')$:
#
# $$\frac{dV}{dt} = \frac{g_l (E_l - V) + I_{app}}{C_m} + \sigma\, \xi(t).$$
#
# The strength $\sigma$ is in mV$/\sqrt{\text{ms}}$. Over a step $\Delta t$, the integral of $\xi$
# is a normal random number of mean 0 and *variance* $\Delta t$, independent of every other step's.
#
# ### Q1. The Euler-Maruyama step
#
# Take Euler's step for the first term, and add the integral of the second. You are given `w`, a
# draw from the normal distribution of mean 0 and variance 1. No other method will do here.


# %%
def euler_maruyama_step(
    v: float, w: float, i_app: float, dt: float, c_m: float, g_l: float, e_l: float, sigma: float
) -> float:
    """Return the potential (mV) one step dt (ms) after v (mV)."""
    raise NotImplementedError


# %% [markdown]
# **Written answer (Q1).** Suppose that you scaled the noise like the other term. What would be
# left of it after 1 ms, as $\Delta t \to 0$? And if you did not scale it at all?
#
# *Write here.*

# %% [markdown]
# ### Q2. A noisy membrane
#
# Under a constant current and with no threshold, $V$ ends up wandering around its steady value.
# Find its standard deviation, in the limit $\Delta t \to 0$: ask which variance one step of Q1
# leaves unchanged.
#
# Then simulate the membrane. Draw your random numbers from `np.random.default_rng(seed)`, where
# `seed` is an integer. The trace is judged by its statistics, so the order in which you draw them
# does not matter, but the same seed must give the same trace. `sigma` may be 0.


# %%
def noisy_voltage_sd(sigma: float, c_m: float, g_l: float) -> float:
    """Return the steady standard deviation of the potential (mV)."""
    raise NotImplementedError


def simulate_noisy_membrane(
    current: np.ndarray,
    dt: float,
    c_m: float,
    g_l: float,
    e_l: float,
    v0: float,
    sigma: float,
    seed: int,
) -> np.ndarray:
    """Return the potential (mV) at every time step. There is no threshold."""
    raise NotImplementedError


# %%
@preview
def _plot():
    sd = noisy_voltage_sd(sigma=1.0, c_m=100.0, g_l=10.0)
    for step in (0.05, 0.5):
        quiet = np.zeros(round(400 / step))
        v = simulate_noisy_membrane(current=quiet, dt=step, v0=-70.0, sigma=1.0, seed=1, **MEMBRANE)
        plt.plot(np.arange(len(v)) * step, v, linewidth=0.8, label=f"dt = {step} ms")
    plt.axhspan(-70 - sd, -70 + sd, color="lightgrey", label="your standard deviation")
    plt.gca().set(xlabel="time (ms)", ylabel="V (mV)", title="The spread must not depend on dt")
    plt.legend()
    plt.show()


# %% [markdown]
# ### Q3. A noisy neuron
#
# Add the LIF rule: when $V$ is above $V_{th}$ after a step, the neuron fires and $V$ restarts at
# $V_{reset}$. There is no refractory period. Take steps of exactly `dt`.


# %%
def simulate_noisy_lif(
    current: np.ndarray,
    dt: float,
    c_m: float,
    g_l: float,
    e_l: float,
    v_th: float,
    v_reset: float,
    v0: float,
    sigma: float,
    seed: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Return (v, spike_times): the potential (mV) at every step, and each spike's time (ms)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    levels = np.linspace(50, 300, 11)
    for strength in (0.0, 1.0, 3.0):
        settings = {"dt": 0.25, "v0": -70.0, "sigma": strength, "seed": 1, **NEURON}
        runs = [simulate_noisy_lif(current=np.full(4000, i), **settings)[1] for i in levels]
        plt.plot(levels, [len(run) for run in runs], "o-", label=f"sigma = {strength}")
    plt.gca().set(xlabel="applied current (pA)", ylabel="spikes in 1 s")
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (Q3).** What does noise do to the rheobase? Where on the f-I curve does it
# matter least?
#
# *Write here.*

# %% [markdown]
# ## 2 Refractoriness and adaptation
#
# From here on there is no noise.
#
# ### Q4. A rule that only gates spikes
#
# TD2's clamp held $V$ still after a spike. A lighter rule lets $V$ follow
# $C_m\, dV/dt = g_l (E_l - V) + I_{app}$ at all times, above the threshold too, and only makes the
# spike wait. With $t_{last}$ the time of the previous spike:
#
# $$V > V_{th} \text{ and } t - t_{last} > \tau_{ref}: \quad V \leftarrow V_{reset}, \;
# t_{last} \leftarrow t.$$
#
# The first spike has nothing to wait for. Simulate this neuron. Then derive its steady rate under
# a constant current, which is 0 below the rheobase.


# %%
def simulate_gated_lif(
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
    """Return (v, spike_times), in mV and ms. tau_ref is in ms."""
    raise NotImplementedError


def gated_rate(
    i_app: float, c_m: float, g_l: float, e_l: float, v_th: float, v_reset: float, tau_ref: float
) -> float:
    """Return the firing rate (Hz) under the constant current i_app (pA), in closed form."""
    raise NotImplementedError


# %%
@preview
def _plot():
    levels = np.linspace(0, 1200, 121)
    rates = [gated_rate(i_app=level, tau_ref=5.0, **NEURON) for level in levels]
    ramp = np.linspace(0, 1200, 2000)
    v, _ = simulate_gated_lif(current=ramp, dt=0.05, v0=-70.0, tau_ref=5.0, **NEURON)
    _, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
    left.plot(np.arange(len(v)) * 0.05, v)
    left.set(xlabel="time (ms)", ylabel="V (mV)", title="A ramp from 0 to 1200 pA")
    right.plot(levels, rates)
    right.set(xlabel="applied current (pA)", ylabel="rate (Hz)")
    plt.show()


# %% [markdown]
# ### Q5. A conductance and a raised threshold together
#
# This neuron has no reset and no clamp. A potassium conductance $g$ brings $V$ down, and a moving
# threshold $\theta$ keeps it from firing again too soon:
#
# $$C_m \frac{dV}{dt} = g_l (E_l - V) + g\, (E_K - V) + I_{app}, \qquad
# \frac{dg}{dt} = -\frac{g}{\tau_g}, \qquad
# \frac{d\theta}{dt} = \frac{V_{th} - \theta}{\tau_{th}},$$
#
# $$V > \theta: \quad g \leftarrow g + \Delta g, \; \theta \leftarrow \theta + \Delta_{th}.$$
#
# At the start, $g = 0$ and $\theta = V_{th}$. The plot uses $\Delta g$ = 2000 nS,
# $\tau_g$ = 0.2 ms, $\Delta_{th}$ = 200 mV and $\tau_{th}$ = 1 ms.


# %%
def simulate_combined_refractory(
    current: np.ndarray,
    dt: float,
    c_m: float,
    g_l: float,
    e_l: float,
    v_th: float,
    v0: float,
    delta_g: float,
    tau_g: float,
    e_k: float,
    delta_th: float,
    tau_th: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Return (v, spike_times), in mV and ms. delta_g is in nS and delta_th in mV."""
    raise NotImplementedError


# %%
@preview
def _plot():
    steps = np.repeat([300.0, 1200.0], [5000, 2500])
    v, _ = simulate_combined_refractory(
        current=steps, dt=0.01, v_th=-50.0, v0=-70.0, **MEMBRANE, **COMBINED
    )
    plt.figure(figsize=(9, 2.8), layout="constrained")
    plt.plot(np.arange(len(v)) * 0.01, v)
    plt.gca().set(xlabel="time (ms)", ylabel="V (mV)", title="300 pA, then 1200 pA")
    plt.show()


# %% [markdown]
# **Written answer (Q5).** The plot takes steps of 0.01 ms. Work out the membrane's time constant
# just after a spike. What would Euler's method do with steps of 0.1 ms?
#
# *Write here.*

# %% [markdown]
# ### Q6. Rate and mean potential under a clamp
#
# Go back to the clamp, which holds $V$ at $V_{reset}$ for $\tau_{ref}$ after each spike. Under a
# constant current, derive the steady rate, and the mean of $V$ over a whole period, clamp
# included. The spike itself has no width and adds nothing. For the mean, integrate both sides of
# the membrane equation over the climb. Below the rheobase the rate is 0, and the mean is the
# potential at which $V$ settles.


# %%
def clamped_rate(
    i_app: float, c_m: float, g_l: float, e_l: float, v_th: float, v_reset: float, tau_ref: float
) -> float:
    """Return the firing rate (Hz) under the constant current i_app (pA), in closed form."""
    raise NotImplementedError


def clamped_mean_voltage(
    i_app: float, c_m: float, g_l: float, e_l: float, v_th: float, v_reset: float, tau_ref: float
) -> float:
    """Return the mean potential (mV) in the long run, in closed form."""
    raise NotImplementedError


# %% [markdown]
# ### Q7. Measuring both
#
# For other models, measure the two on a recording, in which `v[i]` is the potential at the time
# `i * dt`. The *sustained rate* is one over the mean interval between spikes. Take the mean of $V$
# from the first spike to the last; a sample more or less does not matter. With fewer than two
# spikes, return a rate of 0 and the mean of the whole trace.


# %%
def rate_and_mean_voltage(v: np.ndarray, spike_times: np.ndarray, dt: float) -> tuple[float, float]:
    """Return (rate, mean_v), in Hz and mV, for spikes at spike_times (ms, in order)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    levels = np.geomspace(220, 1500, 8)
    rates = [clamped_rate(i_app=level, tau_ref=5.0, **NEURON) for level in levels]
    means = [clamped_mean_voltage(i_app=level, tau_ref=5.0, **NEURON) for level in levels]
    curves = {"clamp (Q6)": list(zip(rates, means, strict=True))}
    for label, simulator, settings in (
        ("gate (Q4)", simulate_gated_lif, {"tau_ref": 5.0, **NEURON}),
        ("combined (Q5)", simulate_combined_refractory, {"v_th": -50.0, **MEMBRANE, **COMBINED}),
    ):
        runs = [simulator(current=np.full(6000, i), dt=0.01, v0=-60.0, **settings) for i in levels]
        curves[label] = [
            rate_and_mean_voltage(v=np.asarray(v), spike_times=np.asarray(spikes), dt=0.01)
            for v, spikes in runs
        ]
    for label, points in curves.items():
        plt.plot(*np.array(points).T, "o-", label=label)
    plt.gca().set(xlabel="rate (Hz)", ylabel="mean V (mV)")
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (Q7).** In real neurons the mean potential rises with the rate. Which of the
# three models does that, over which range, and why?
#
# *Write here.*

# %% [markdown]
# ### Q8. Adaptation by a conductance
#
# Make the potassium conductance small and slow, and it builds up over many spikes instead of
# ending one. This is spike-rate adaptation (SRA). The neuron has a fixed threshold and a reset,
# no refractory period, and starts with $g = 0$:
#
# $$C_m \frac{dV}{dt} = g_l (E_l - V) + g\, (E_K - V) + I_{app}, \qquad
# \frac{dg}{dt} = -\frac{g}{\tau_{SRA}},$$
#
# $$V > V_{th}: \quad V \leftarrow V_{reset}, \; g \leftarrow g + \Delta g.$$


# %%
def simulate_sra(
    current: np.ndarray,
    dt: float,
    c_m: float,
    g_l: float,
    e_l: float,
    v_th: float,
    v_reset: float,
    v0: float,
    delta_g: float,
    tau_sra: float,
    e_k: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Return (v, spike_times), in mV and ms. delta_g is in nS."""
    raise NotImplementedError


# %%
@preview
def _plot():
    slow = {"delta_g": 1.0, "tau_sra": 200.0, "e_k": -80.0}
    v, _ = simulate_sra(current=np.full(5000, 400.0), dt=0.1, v0=-70.0, **NEURON, **slow)
    plt.figure(figsize=(9, 2.8), layout="constrained")
    plt.plot(np.arange(len(v)) * 0.1, v)
    plt.gca().set(xlabel="time (ms)", ylabel="V (mV)", title="1 nS per spike, fading in 200 ms")
    plt.show()


# %% [markdown]
# **Written answer (Q8).** The equations for $g$ here and in Q5 are the same. Which comparisons
# between parameters decide whether $g$ gives refractoriness or adaptation?
#
# *Write here.*

# %% [markdown]
# ## 3 Exponential neurons
#
# ### Q9. The exponential LIF neuron
#
# A real spike starts softly, as sodium channels open over a range of a few mV. The exponential LIF
# (ELIF) neuron has an inward current that does so:
#
# $$C_m \frac{dV}{dt} = g_l \left[ E_l - V + \Delta_T \exp \left( \frac{V - V_{th}}{\Delta_T}
# \right) \right] + I_{app}, \qquad V > V_{max}: \; V \leftarrow V_{reset}.$$
#
# Nothing sudden happens at $V_{th}$ any more. The spike's time is when $V$ passes $V_{max}$, and
# the start and the reset may lie above $V_{th}$.


# %%
def simulate_elif(
    current: np.ndarray,
    dt: float,
    c_m: float,
    g_l: float,
    e_l: float,
    v_th: float,
    delta_t: float,
    v_max: float,
    v_reset: float,
    v0: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Return (v, spike_times), in mV and ms. delta_t is in mV."""
    raise NotImplementedError


# %%
@preview
def _plot():
    for level in (170.0, 190.0, 250.0):
        steady = np.full(2000, level)
        v, _ = simulate_elif(current=steady, dt=0.05, delta_t=2.0, v_max=-40.0, v0=-70.0, **NEURON)
        plt.plot(np.arange(len(v)) * 0.05, v, label=f"{level:.0f} pA")
    plt.axhline(-50, color="grey", linestyle=":", label="v_th")
    plt.gca().set(xlabel="time (ms)", ylabel="V (mV)")
    plt.legend(loc="lower left")
    plt.show()


# %% [markdown]
# **Written answer (Q9).** A LIF neuron with these values needs 200 pA. Why does this one fire at
# 190 pA? Why does raising $V_{max}$ hardly change its spike times?
#
# *Write here.*

# %% [markdown]
# ### Q10. The adaptive exponential neuron
#
# The AdEx neuron adds an adaptation current $w$ (pA), which starts at 0. It follows the potential
# through $a$ (nS), and jumps by $b$ (pA) at each spike:
#
# $$C_m \frac{dV}{dt} = g_l \left[ E_l - V + \Delta_T \exp \left( \frac{V - V_{th}}{\Delta_T}
# \right) \right] - w + I_{app}, \qquad \tau_w \frac{dw}{dt} = a\, (V - E_l) - w,$$
#
# $$V > V_{max}: \quad V \leftarrow V_{reset}, \; w \leftarrow w + b.$$
#
# $a$ may be negative.


# %%
def simulate_adex(
    current: np.ndarray,
    dt: float,
    c_m: float,
    g_l: float,
    e_l: float,
    v_th: float,
    delta_t: float,
    v_max: float,
    v_reset: float,
    v0: float,
    a: float,
    b: float,
    tau_w: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Return (v, spike_times), in mV and ms."""
    raise NotImplementedError


# %%
@preview
def _plot():
    runs = [
        simulate_adex(current=np.full(7000, level), dt=0.05, **ADEX, **cell)
        for level, cell in zip(ADEX_CURRENTS, ADEX_SETS, strict=True)
    ]
    _, rows = plt.subplots(5, figsize=(9, 6), sharex=True, layout="constrained")
    for number, (row, (v, _)) in enumerate(zip(rows, runs, strict=True)):
        row.plot(np.arange(len(v)) * 0.05, v)
        row.set(ylabel=f"set {number}\nV (mV)")
    rows[-1].set(xlabel="time (ms)")
    plt.show()


# %% [markdown]
# ### Q11. Naming the patterns
#
# A step of current lasts from 0 to `duration`, and the neuron fires at least once. Name its
# pattern by the first of these rules that holds. A train that is not transient has at least three
# spikes.
#
# 1. `"transient"`: there is no spike in the second half of the step.
# 2. `"bursting"`: some interval between spikes is less than half as long as the one before it.
# 3. `"initial burst"`: the last interval is more than 5 times as long as the first.
# 4. `"adapting"`: it is more than 1.4 times as long.
# 5. `"tonic"`: none of these.


# %%
def adex_pattern(spike_times: np.ndarray, duration: float) -> str:
    """Return the pattern's name, for spikes at spike_times (ms, in order)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    for number, (level, cell) in enumerate(zip(ADEX_CURRENTS, ADEX_SETS, strict=True)):
        _, spikes = simulate_adex(current=np.full(7000, level), dt=0.05, **ADEX, **cell)
        print(f"set {number}:", adex_pattern(spike_times=np.asarray(spikes), duration=350.0))


# %% [markdown]
# **Written answer (Q11).** Why does a reset above $V_{th}$ give bursts, and what ends each one?
#
# *Write here.*

# %% [markdown]
# ### Q12. Two f-I curves
#
# An adapting neuron has no single rate. Its *initial* rate is one over the first interval between
# spikes, and its *final* rate one over the last. Both are 0 with fewer than two spikes.


# %%
def initial_and_final_rates(spike_times: np.ndarray) -> tuple[float, float]:
    """Return (initial, final), in Hz, for spikes at spike_times (ms, in order)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    levels = np.linspace(30, 100, 15)
    runs = [simulate_adex(current=np.full(4000, i), dt=0.1, **ADEX, **ADEX_SETS[1]) for i in levels]
    rates = [initial_and_final_rates(spike_times=np.asarray(spikes)) for _, spikes in runs]
    plt.plot(levels, rates, "o-", label=["initial", "final"])
    plt.gca().set(xlabel="applied current (pA)", ylabel="rate (Hz)", title="Set 1, for 400 ms")
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (Q12).** Why do the two curves start together? Which is the steeper, and why?
#
# *Write here.*

# %% [markdown]
# ## 4 Quadratic neurons
#
# ### Q13. Rest and a critical voltage
#
# A parabola is a cheaper way to get an upstroke. With no current, this neuron returns to its rest
# $v_r$ from anywhere below the critical voltage $v_c$, and runs away from anywhere above it:
#
# $$\tau \frac{dv}{dt} = a\, (v_r - v)(v_c - v) + R I, \qquad v > v_{peak}: \; v \leftarrow v_r.$$
#
# Here $a > 0$ is in 1/mV and $R$ in GΩ, so that $R I$ is in mV for $I$ in pA.


# %%
def simulate_quadratic(
    current: np.ndarray,
    dt: float,
    tau: float,
    a: float,
    v_r: float,
    v_c: float,
    r: float,
    v_peak: float,
    v0: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Return (v, spike_times), in mV and ms."""
    raise NotImplementedError


# %% [markdown]
# ### Q14. Its rheobase and its fate
#
# Find the constant current above which the neuron has no steady state. Then predict, without
# simulating, what it does from $v_0$ under a constant current $I \geq 0$. The peak lies above both
# $v_c$ and $v_0$.


# %%
def quadratic_rheobase(a: float, v_r: float, v_c: float, r: float) -> float:
    """Return the rheobase (pA)."""
    raise NotImplementedError


def quadratic_fate(v0: float, i_app: float, a: float, v_r: float, v_c: float, r: float) -> str:
    """Return "rests" (with no spike), "fires once" or "keeps firing"."""
    raise NotImplementedError


# %%
@preview
def _plot():
    limit = quadratic_rheobase(**PARABOLA)
    for level, start in ((0.0, -51.0), (0.0, -49.0), (0.8 * limit, -52.0), (1.5 * limit, -65.0)):
        fate = quadratic_fate(v0=start, i_app=level, **PARABOLA)
        steady = np.full(2000, level)
        v, _ = simulate_quadratic(
            current=steady, dt=0.02, tau=5.0, v_peak=0.0, v0=start, **PARABOLA
        )
        plt.plot(np.arange(len(v)) * 0.02, v, label=f"{level:.1f} pA, from {start} mV: {fate}")
    plt.gca().set(xlabel="time (ms)", ylabel="v (mV)", ylim=(-70, 28))
    plt.legend(loc="upper right")
    plt.show()


# %% [markdown]
# ### Q15. Izhikevich's neuron
#
# Add a recovery variable $u$ to a fixed parabola. $v$ is in mV and $t$ in ms; $u$ and the input $I$
# are in the model's own units.
#
# $$\frac{dv}{dt} = 0.04 v^2 + 5 v + 140 - u + I, \qquad \frac{du}{dt} = a\, (b v - u),$$
#
# $$v \geq 30: \quad v \leftarrow c, \; u \leftarrow u + d.$$
#
# $u$ starts at $b\, v_0$. Four numbers select the type of cell:
#
# | | $a$ | $b$ | $c$ | $d$ |
# |---|---|---|---|---|
# | regular spiking | 0.02 | 0.2 | -65 | 8 |
# | fast spiking (lecture) | 0.02 | 0.25 | -65 | 2 |
# | fast spiking (2003) | 0.1 | 0.2 | -65 | 2 |
# | bursting | 0.02 | 0.2 | -50 | 2 |
#
# Both sets for fast spiking are in use. Izhikevich's paper of 2003 calls the lecture's set
# *low-threshold spiking*.


# %%
def simulate_izhikevich(
    current: np.ndarray, dt: float, a: float, b: float, c: float, d: float, v0: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return (v, spike_times), in mV and ms."""
    raise NotImplementedError


# %%
@preview
def _plot():
    runs = {
        name: simulate_izhikevich(current=np.full(5000, 10.0), dt=0.05, v0=-65.0, **cell)
        for name, cell in CELLS.items()
    }
    _, rows = plt.subplots(4, figsize=(9, 6), sharex=True, layout="constrained")
    for row, (name, (v, _)) in zip(rows, runs.items(), strict=True):
        row.plot(np.arange(len(v)) * 0.05, v)
        row.set(ylabel="v (mV)", title=name)
    rows[-1].set(xlabel="time (ms)")
    plt.show()


# %% [markdown]
# ### Q16. Telling the cells apart
#
# You are given the spikes of a cell like these under a constant input, at least four of
# them. The cell is `"bursting"` by the rule of Q11. Otherwise it is `"fast"` if its final
# rate, as in Q12, is above 40 Hz, and `"regular"` if not.


# %%
def izhikevich_type(spike_times: np.ndarray) -> str:
    """Return "regular", "fast" or "bursting", for spikes at spike_times (ms, in order)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    for name, cell in CELLS.items():
        _, spikes = simulate_izhikevich(current=np.full(3000, 10.0), dt=0.1, v0=-65.0, **cell)
        print(f"{name}:", izhikevich_type(spike_times=np.asarray(spikes)))


# %% [markdown]
# **Written answer (Q16).** Which of the two fast-spiking cells adapts more, and which parameter
# explains it? Why would the mean rate alone not separate the three types?
#
# *Write here.*

# %% [markdown]
# ### Q17. The rhythm of the bursts
#
# A burst starts at the first spike, and at every spike that follows an interval longer than `gap`.
# The bursts' frequency is the sustained rate, as in Q7, of all these starts. It is 0 with fewer
# than two bursts; there may be no spikes at all.


# %%
def burst_frequency(spike_times: np.ndarray, gap: float) -> float:
    """Return the frequency of the bursts (Hz). spike_times (in order) and gap are in ms."""
    raise NotImplementedError


# %%
@preview
def _plot():
    levels = np.arange(4.0, 13.0)
    runs = [
        simulate_izhikevich(current=np.full(6000, level), dt=0.1, v0=-65.0, **CELLS["bursting"])
        for level in levels
    ]
    rhythms = [burst_frequency(spike_times=np.asarray(spikes), gap=20.0) for _, spikes in runs]
    plt.plot(levels, rhythms, "o-")
    plt.axhspan(4, 7, color="lightgrey", label="theta band")
    plt.gca().set(xlabel="input I", ylabel="bursts (Hz)", ylim=(0, None))
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (Q17).** This cell is often said to burst in the theta band, 4 to 7 Hz. Is that
# a property of the cell, or of its input?
#
# *Write here.*

# %% [markdown]
# ## Grade yourself
#
# Out of 5, how well do you now understand this sheet? A person reads a random tenth of the
# class's notebooks.

# %%
SELF_GRADE = None
