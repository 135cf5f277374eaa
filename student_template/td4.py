# %% [markdown]
# # TD4: the Hodgkin-Huxley model
#
# An integrate-and-fire neuron is told when to spike. Here the spike comes out of the ion channels
# themselves. You build the model from its parts, then experiment on it: thresholds, firing rates,
# refractoriness, rebound, channel noise and adaptation.
#
# **How to answer.** Replace each `raise NotImplementedError` with your code. Keep every
# function's name and argument names: it is called by keyword, with values other than the ones
# below, so take each parameter from the arguments. You may add cells, helper functions and
# imports, and one answer may call another. The cell under each answer plots it once it is
# written. Cells marked **Written answer** are read by a person.
#
# **Units.** Time is in ms and potential in mV. The rest is per area of membrane: current in
# µA/cm², conductance in mS/cm², capacitance in µF/cm². They fit together without factors. The
# gates' rates are per ms, and firing rates are in Hz.
#
# There are two sets of parameters: Hodgkin and Huxley's of 1952 for the squid's giant axon, and
# the lecture's for a cortical cell.
#
# | | $C_m$ | $g_{Na}$ | $g_K$ | $g_l$ | $E_{Na}$ | $E_K$ | $E_l$ |
# |---|---|---|---|---|---|---|---|
# | squid | 1 | 120 | 36 | 0.3 | 50 | -77 | -54.4 |
# | cortical | 1 | 40 | 35 | 0.3 | 55 | -77 | -65 |
#
# The questions follow Saurabh Gandhi's lectures *Single neuron models*.

# %%
from contextlib import suppress

import matplotlib.pyplot as plt
import numpy as np

# For the plots only.
SHARED = {"c_m": 1.0, "g_l": 0.3, "e_k": -77.0}
SQUID = {**SHARED, "g_na": 120.0, "g_k": 36.0, "e_na": 50.0, "e_l": -54.4}
CORTICAL = {**SHARED, "g_na": 40.0, "g_k": 35.0, "e_na": 55.0, "e_l": -65.0}
DT = 0.025


def preview(plot):
    """Draw a plot, unless its answer is still missing. Its variables never replace yours."""
    with suppress(NotImplementedError):
        plot()


# %% [markdown]
# ## 4.1 Ions
#
# ### Q1. The Nernst potential
#
# An ion of valence $z$ has the energy $z q V$ inside the cell, and 0 outside. In equilibrium, its
# concentration on either side is proportional to $e^{-\text{energy} / k_B T}$. Find the potential
# $V$ at which given concentrations are in equilibrium. Use $k_B = 1.380649 \times 10^{-23}$ J/K
# and $q = 1.602177 \times 10^{-19}$ C.


# %%
def nernst_potential(c_in: float, c_out: float, z: int, temperature: float) -> float:
    """Return the Nernst potential (mV), for concentrations in mM and a temperature in kelvin."""
    raise NotImplementedError


# %%
@preview
def _plot():
    ions = {"Na": (10, 145, 1), "K": (140, 5, 1), "Ca": (1e-4, 2, 2), "Cl": (10, 110, -1)}
    potentials = [
        nernst_potential(c_in=inside, c_out=outside, z=z, temperature=290.0)
        for inside, outside, z in ions.values()
    ]
    plt.bar_label(plt.bar(list(ions), potentials), fmt="%.0f")
    plt.gca().set(ylabel="Nernst potential at 290 K (mV)")
    plt.show()


# %% [markdown]
# ### Q2. The resting potential
#
# Channels of one kind carry the outward current $g (V - E)$, where $E$ is their Nernst or
# *reversal* potential. With fixed conductances for sodium, calcium, potassium and a leak, find the
# potential at which no net current flows.


# %%
def resting_potential(
    g_na: float,
    g_ca: float,
    g_k: float,
    g_l: float,
    e_na: float,
    e_ca: float,
    e_k: float,
    e_l: float,
) -> float:
    """Return the resting potential (mV)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    others = {"g_ca": 0.001, "g_k": 0.4, "g_l": 0.3, "e_ca": 125.0, "e_k": -77.0, "e_l": -65.0}
    sodium = np.logspace(-3, 2, 60)
    plt.semilogx(sodium, [resting_potential(g_na=g, e_na=55.0, **others) for g in sodium])
    plt.gca().set(xlabel="g_na (mS/cm²)", ylabel="resting potential (mV)")
    plt.show()


# %% [markdown]
# **Written answer (Q2).** At a rest of -65 mV, which way do sodium and potassium flow? What keeps
# their concentrations from running down, and what does warming do to their Nernst potentials?
#
# *Write here.*

# %% [markdown]
# ## 4.2 Gates
#
# A channel conducts when all its gates are open. A sodium channel has three gates $m$ and one gate
# $h$, and a potassium channel has four gates $n$. The outward currents are
#
# $$I_{Na} = g_{Na}\, m^3 h\, (V - E_{Na}), \qquad I_K = g_K\, n^4 (V - E_K), \qquad
# I_l = g_l (V - E_l).$$
#
# Closed gates open at a rate $\alpha(V)$ and open ones close at a rate $\beta(V)$. So the open
# fraction $x$ of each kind, $m$, $h$ or $n$, obeys
#
# $$\frac{dx}{dt} = \alpha_x (1 - x) - \beta_x\, x.$$
#
# ### Q3. The rates
#
# | squid | $\alpha$ | $\beta$ |
# |---|---|---|
# | $m$ | $0.1 (V + 40) / (1 - e^{-(V + 40)/10})$ | $4\, e^{-(V + 65)/18}$ |
# | $h$ | $0.07\, e^{-(V + 65)/20}$ | $1 / (1 + e^{-(V + 35)/10})$ |
# | $n$ | $0.01 (V + 55) / (1 - e^{-(V + 55)/10})$ | $0.125\, e^{-(V + 65)/80}$ |
#
# | cortical | $\alpha$ | $\beta$ |
# |---|---|---|
# | $m$ | $0.182 (V + 35) / (1 - e^{-(V + 35)/9})$ | $-0.124 (V + 35) / (1 - e^{(V + 35)/9})$ |
# | $h$ | $0.25\, e^{-(V + 90)/12}$ | $0.25\, e^{(V + 62)/6} / e^{(V + 90)/12}$ |
# | $n$ | $0.02 (V - 25) / (1 - e^{-(V - 25)/9})$ | $-0.002 (V - 25) / (1 - e^{(V - 25)/9})$ |
#
# Write both sets, for a single potential. Some formulas give 0/0 at one potential, which is
# checked: return their limit there. Get these right before you go on, as the simulations use them.


# %%
def squid_rates(v: float) -> tuple[float, float, float, float, float, float]:
    """Return (alpha_m, beta_m, alpha_h, beta_h, alpha_n, beta_n), per ms, at v (mV)."""
    raise NotImplementedError


def cortical_rates(v: float) -> tuple[float, float, float, float, float, float]:
    """Return (alpha_m, beta_m, alpha_h, beta_h, alpha_n, beta_n), per ms, at v (mV)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    volts = np.arange(-100.0, 51.0)
    tables = {
        "squid": np.array([squid_rates(v=v) for v in volts]),
        "cortical": np.array([cortical_rates(v=v) for v in volts]),
    }
    _, axes = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
    for ax, (name, table) in zip(axes, tables.items(), strict=True):
        for k, gate in enumerate("mhn"):
            ax.semilogy(volts, table[:, 2 * k], f"C{k}", label=f"alpha_{gate}")
            ax.semilogy(volts, table[:, 2 * k + 1], f"C{k}--", label=f"beta_{gate}")
        ax.set(xlabel="V (mV)", ylabel="rate (per ms)", title=name, ylim=(1e-4, 50))
    axes[0].legend(ncols=3)
    plt.show()


# %% [markdown]
# ### Q4. Steady state and time constant
#
# Bring a gate's equation to the form $dx/dt = (x_\infty - x) / \tau_x$, and give $x_\infty$ and
# $\tau_x$ in terms of the two rates.


# %%
def gate_steady_state(alpha: float, beta: float) -> float:
    """Return x_inf, for rates per ms."""
    raise NotImplementedError


def gate_time_constant(alpha: float, beta: float) -> float:
    """Return tau_x (ms), for rates per ms."""
    raise NotImplementedError


# %%
@preview
def _plot():
    volts = np.arange(-100.0, 51.0)
    curves = {}
    for rates, line in ((squid_rates, "-"), (cortical_rates, "--")):
        table = np.array([rates(v=v) for v in volts])
        for k in range(3):
            curves[f"C{k}{line}"] = [
                (gate_steady_state(alpha=a, beta=b), gate_time_constant(alpha=a, beta=b))
                for a, b in table[:, 2 * k : 2 * k + 2]
            ]
    _, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
    for style, curve in curves.items():
        left.plot(volts, np.array(curve)[:, 0], style)
        right.semilogy(volts, np.array(curve)[:, 1], style)
    left.set(xlabel="V (mV)", ylabel="steady state", title="squid (solid), cortical (dashed)")
    right.set(xlabel="V (mV)", ylabel="time constant (ms)")
    left.legend(list("mhn"))
    plt.show()


# %% [markdown]
# ### Q5. The voltage clamp
#
# An amplifier has held the potential at `v_hold` for a long time. At $t = 0$ it steps to `v_step`
# and stays there for `duration`. Return the sodium and potassium currents at the times `i * dt`,
# outward positive. The sample at $t = 0$ already has $V$ = `v_step`. Solve the gates' equations by
# hand or numerically. Euler's method will do for the steps that are checked, which end near
# -20 mV; far above 0 mV, the cortical $h$ is too fast for it.
#
# `kinetics` is `"squid"` or `"cortical"`, and says which rates to use. Here and in every
# simulation below, return one value per time step; you may include the initial value, the final
# one, or both.


# %%
def voltage_clamp(
    v_hold: float,
    v_step: float,
    duration: float,
    dt: float,
    g_na: float,
    g_k: float,
    e_na: float,
    e_k: float,
    kinetics: str,
) -> tuple[np.ndarray, np.ndarray]:
    """Return (i_na, i_k): the two currents (µA/cm²) at every time step after the step."""
    raise NotImplementedError


# %%
@preview
def _plot():
    channels = {"g_na": 120.0, "g_k": 36.0, "e_na": 50.0, "e_k": -77.0, "kinetics": "squid"}
    for k, level in enumerate((-40.0, -10.0, 20.0)):
        i_na, i_k = voltage_clamp(v_hold=-65.0, v_step=level, duration=8.0, dt=DT, **channels)
        plt.plot(np.arange(len(i_na)) * DT, i_na, f"C{k}", label=f"to {level:.0f} mV")
        plt.plot(np.arange(len(i_k)) * DT, i_k, f"C{k}--")
    plt.gca().set(xlabel="time (ms)", ylabel="µA/cm²", title="I_Na (solid) and I_K (dashed)")
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (Q5).** Why does one current fade while the other lasts? How would you read
# $n_\infty(V)$ and $\tau_n(V)$ off such recordings?
#
# *Write here.*

# %% [markdown]
# ## 4.3 The action potential
#
# ### Q6. The membrane equation
#
# The applied current $I_{app}$ flows into the cell. Part of it leaves again as $I_{Na}$, $I_K$ and
# $I_l$, and the rest charges the capacitance $C_m$. Write $dV/dt$. Work the signs out yourself:
# one of the lecture's slides has them wrong.


# %%
def hh_voltage_slope(
    v: float,
    m: float,
    h: float,
    n: float,
    i_app: float,
    c_m: float,
    g_na: float,
    g_k: float,
    g_l: float,
    e_na: float,
    e_k: float,
    e_l: float,
) -> float:
    """Return dV/dt (mV/ms) at the potential v, with the gates m, h and n."""
    raise NotImplementedError


# %%
@preview
def _plot():
    volts = np.linspace(-90, 60, 4)
    moments = {
        "at rest": (0.05, 0.6, 0.32),
        "on the rise": (0.8, 0.4, 0.45),
        "on the fall": (0.7, 0.08, 0.75),
    }
    for name, (m, h, n) in moments.items():
        slopes = [hh_voltage_slope(v=v, m=m, h=h, n=n, i_app=0.0, **SQUID) for v in volts]
        plt.plot(volts, slopes, label=f"gates frozen as {name}")
    plt.axhline(0, color="grey", linewidth=0.5)
    plt.gca().set(xlabel="V (mV)", ylabel="dV/dt (mV/ms)")
    plt.legend()
    plt.show()


# %% [markdown]
# ### Q7. Simulation
#
# Integrate the four equations. `current[i]` is $I_{app}$ at the time `i * dt`, and need not be
# constant. The potential starts at `v0`, and each gate at its steady state for `v0`. There is no
# threshold and no reset, so return the potential alone.
#
# Use Euler's method or any that is at least as accurate. If you use an adaptive solver, limit its
# step (`max_step=0.1`, or `hmax=0.1` for `odeint`), or it may jump over the brief pulses of the
# later plots.


# %%
def simulate_hh(
    current: np.ndarray,
    dt: float,
    c_m: float,
    g_na: float,
    g_k: float,
    g_l: float,
    e_na: float,
    e_k: float,
    e_l: float,
    v0: float,
    kinetics: str,
) -> np.ndarray:
    """Return the potential (mV) at every time step. kinetics is "squid" or "cortical"."""
    raise NotImplementedError


# %%
@preview
def _plot():
    for kinetics, cell, level in (("squid", SQUID, 10.0), ("cortical", CORTICAL, 1.5)):
        v = simulate_hh(current=np.full(3600, level), dt=DT, v0=-65.0, kinetics=kinetics, **cell)
        plt.plot(np.arange(len(v)) * DT, v, label=f"{kinetics}, {level} µA/cm²")
    plt.gca().set(xlabel="time (ms)", ylabel="V (mV)", ylim=(-85, 60))
    plt.legend(ncols=2, loc="upper center")
    plt.show()


# %% [markdown]
# **Written answer (Q7).** Which gate starts a spike, and which end it? Set `g_k` to 0 in each
# cell, and explain the difference with the curves of Q4. What does the cortical cell do at
# 3 µA/cm² and above?
#
# *Write here.*

# %% [markdown]
# ## 4.4 Stimulating and recording
#
# From here to Q15 you are the experimenter. Your functions are checked on recordings that are
# handed to them, so they do not depend on your simulator. Only the plots do.
#
# ### Q8. Pulses
#
# Build a current with one sample at each time `i * dt` before `duration`. It equals `amplitude`
# from each onset until `width` later, and 0 elsewhere. The pulses do not overlap, and their times
# need not be whole ms. An edge may fall on either neighbouring sample.


# %%
def pulse_current(
    onsets: np.ndarray, width: float, amplitude: float, duration: float, dt: float
) -> np.ndarray:
    """Return the current (µA/cm²) at every time step. onsets, width and duration are in ms."""
    raise NotImplementedError


# %%
@preview
def _plot():
    onsets = np.array([1.5, 4.25, 7.0])
    current = pulse_current(onsets=onsets, width=0.5, amplitude=20.0, duration=10.0, dt=DT)
    plt.figure(figsize=(6, 2))
    plt.plot(np.arange(len(current)) * DT, current)
    plt.gca().set(xlabel="time (ms)", ylabel="current (µA/cm²)")
    plt.show()


# %% [markdown]
# ### Q9. Finding spikes
#
# The model has no threshold, so a spike needs a definition. On the rest of this sheet, **a spike
# is one excursion of the potential above 0 mV, and its time is that of its peak**. `v[i]` is the
# potential at the time `i * dt`. Every recording starts and ends below 0 mV, and may hold no
# spike at all. The recordings have no noise, and no spike in them has two humps, so you may
# count each local maximum above 0 mV as a spike.


# %%
def detect_spikes(v: np.ndarray, dt: float) -> np.ndarray:
    """Return the time (ms) of each spike, in order."""
    raise NotImplementedError


# %%
def squid_response(onsets: list, width: float, amplitude: float, duration: float) -> np.ndarray:
    """For the plots: your squid axon under your pulses."""
    pulses = {"onsets": np.array(onsets), "width": width, "amplitude": amplitude}
    current = pulse_current(**pulses, duration=duration, dt=DT)
    return np.ravel(simulate_hh(current=current, dt=DT, v0=-65.0, kinetics="squid", **SQUID))


@preview
def _plot():
    v = squid_response([5.0], 40.0, 12.0, 60.0)
    spike_times = detect_spikes(v=v, dt=DT)
    plt.plot(np.arange(len(v)) * DT, v)
    plt.plot(spike_times, np.full(len(spike_times), 48), "v")
    plt.gca().set(xlabel="time (ms)", ylabel="V (mV)")
    plt.show()


# %% [markdown]
# ### Q10. Latency
#
# A stimulus begins at `t_on`. Return the time from then until the first spike after it, or
# `np.inf` if none follows. The neuron may have fired before `t_on`.


# %%
def first_spike_latency(v: np.ndarray, dt: float, t_on: float) -> float:
    """Return the latency (ms) of the first spike after t_on (ms)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    levels = [2.4, 2.7, 3.2, 4.0, 6.0, 10.0, 20.0]
    traces = [squid_response([1.0], 11.0, level, 13.0) for level in levels]
    plt.plot(levels, [first_spike_latency(v=v, dt=DT, t_on=1.0) for v in traces], "o-")
    plt.gca().set(xlabel="current (µA/cm²)", ylabel="latency (ms)")
    plt.show()


# %% [markdown]
# **Written answer (Q10).** How would the curve change if you timed the spike where it crosses
# -55 mV, or -20 mV? Why is the peak the better landmark?
#
# *Write here.*

# %% [markdown]
# ## 4.5 Thresholds and rates
#
# An experiment is now a set of trials, **in no particular order**. `traces` is a 2-D array whose
# row `k` is the potential in trial `k`. Where no trial meets a condition, the answer is `np.inf`.
#
# ### Q11. Current thresholds
#
# In trial `k`, a long step of size `amplitudes[k]` was applied. Of these amplitudes, return the
# least that evoked at least one spike, and the least that evoked at least two.


# %%
def current_thresholds(amplitudes: np.ndarray, traces: np.ndarray) -> tuple[float, float]:
    """Return (i_single, i_repeated), in µA/cm²."""
    raise NotImplementedError


# %%
@preview
def _plot():
    levels = np.arange(1.5, 8.0)
    traces = np.array([squid_response([1.0], 30.0, level, 36.0) for level in levels])
    i_single, i_repeated = current_thresholds(amplitudes=levels, traces=traces)
    plt.plot(np.arange(traces.shape[1]) * DT, traces.T, label=[f"{i} µA/cm²" for i in levels])
    plt.title(f"one spike from {i_single:g} µA/cm², more from {i_repeated:g}")
    plt.gca().set(xlabel="time (ms)", ylabel="V (mV)")
    plt.legend(loc="upper right", fontsize="small")
    plt.show()


# %% [markdown]
# ### Q12. The charge threshold
#
# In trial `k`, one pulse of height `amplitudes[k]` and length `widths[k]` was applied. Return the
# least charge that any of these pulses delivered while evoking a spike. 1 µA/cm² for 1 ms is
# 1 nC/cm².


# %%
def charge_threshold(amplitudes: np.ndarray, widths: np.ndarray, traces: np.ndarray) -> float:
    """Return the least charge (nC/cm²) that evoked a spike. widths are in ms."""
    raise NotImplementedError


# %%
@preview
def _plot():
    lengths, least = [0.2, 1.0, 3.0, 6.0], []
    for width in lengths:
        levels = np.array([6.0, 7.5, 9.5, 12.0, 15.0]) / width
        traces = np.array([squid_response([0.5], width, level, 12.0) for level in levels])
        least.append(charge_threshold(amplitudes=levels, widths=np.full(5, width), traces=traces))
    plt.plot(lengths, least, "o-")
    plt.gca().set(xlabel="pulse width (ms)", ylabel="least charge that fired (nC/cm²)", ylim=0)
    plt.show()


# %% [markdown]
# **Written answer (Q12).** Does the model have a threshold of current, of charge or of voltage?
# For which stimuli is each a fair description?
#
# *Write here.*

# %% [markdown]
# ### Q13. The f-I curve
#
# Each trial had a different current. Measure its *sustained rate*: keep the spikes after
# `t_settle`, and take one over the mean interval between them. With fewer than two such spikes,
# the rate is 0.


# %%
def sustained_fi_curve(traces: np.ndarray, dt: float, t_settle: float) -> np.ndarray:
    """Return the sustained rate (Hz) of each row of traces. dt and t_settle are in ms."""
    raise NotImplementedError


# %%
@preview
def _plot():
    levels = [0.0, 3.0, 5.5, 6.5, 8.0, 12.0, 20.0, 30.0]
    traces = np.array([squid_response([0.0], 60.0, level, 66.0) for level in levels])
    plt.plot(levels, sustained_fi_curve(traces=traces, dt=DT, t_settle=15.0), "o-")
    plt.gca().set(xlabel="current (µA/cm²)", ylabel="sustained rate (Hz)")
    plt.show()


# %% [markdown]
# **Written answer (Q13).** Can the squid axon fire slowly? Compare it with the cortical cell
# between 0.2 and 2 µA/cm². What would a count divided by the duration report at 3 µA/cm²?
#
# *Write here.*

# %% [markdown]
# ## 4.6 After a spike, and after inhibition
#
# ### Q14. Refractoriness
#
# In every trial, a first pulse evokes one spike. A test pulse of length `widths[k]` begins
# `delays[k]` after the first one began. The neuron has recovered if it then fires a second spike.
#
# The series of delays was run with more than one width, but a pulse tests the membrane for as long
# as it lasts. Keep the trials of the one width that tells best *when* the neuron can fire again,
# and return the least of their delays at which it did, or `np.inf`.


# %%
def paired_pulse_recovery(delays: np.ndarray, widths: np.ndarray, traces: np.ndarray) -> float:
    """Return the least delay (ms) at which the neuron fires again."""
    raise NotImplementedError


# %%
@preview
def _plot():
    delays = np.arange(6.0, 19.0, 2.0)
    traces = np.array([squid_response([1.0, 1.0 + delay], 1.0, 20.0, 27.0) for delay in delays])
    recovery = paired_pulse_recovery(delays=delays, widths=np.ones(len(delays)), traces=traces)
    plt.plot(np.arange(traces.shape[1]) * DT, traces.T)
    plt.gca().set(xlabel="time (ms)", ylabel="V (mV)", title=f"recovered after {recovery:g} ms")
    plt.show()


# %% [markdown]
# **Written answer (Q14).** Which two gates make the neuron refractory, and how? Does the delay
# that you found depend on the strength of the test pulse?
#
# *Write here.*

# %% [markdown]
# ### Q15. Rebound
#
# `current`, sampled at the same times as `v`, holds one negative step and is 0 after it. A positive
# pulse may come before the step. Say whether the neuron fired after the step had ended.


# %%
def fires_on_rebound(v: np.ndarray, current: np.ndarray) -> bool:
    """Return True if a spike follows the end of the negative step, and False if none does."""
    raise NotImplementedError


# %%
@preview
def _plot():
    for level in (-1.5, -3.5, -7.0):
        step = {"onsets": np.array([3.0]), "width": 20.0, "amplitude": level, "duration": 45.0}
        current, v = pulse_current(**step, dt=DT), squid_response(**step)
        size = min(len(v), len(current))
        fired = fires_on_rebound(v=v[:size], current=current[:size])
        plt.plot(np.arange(len(v)) * DT, v, label=f"{level} µA/cm²: {fired}")
    plt.gca().set(xlabel="time (ms)", ylabel="V (mV)")
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (Q15).** Where are $h$ and $n$ at the moment of release, and why does that make
# the neuron fire with no excitation at all?
#
# *Write here.*

# %% [markdown]
# ## 4.7 Channel noise
#
# A real channel is either open or closed, and switches at random. Take a patch of $N$ independent
# channels with one gate each, at a fixed potential. In a short step $\Delta t$, a closed channel
# opens with the probability $\alpha \Delta t$, and an open one closes with the probability
# $\beta \Delta t$.
#
# ### Q16. The number of open channels
#
# Give its mean and standard deviation in the steady state.


# %%
def open_count_statistics(n_channels: int, alpha: float, beta: float) -> tuple[float, float]:
    """Return (mean, sd) of the number of open channels, for rates per ms."""
    raise NotImplementedError


# %%
@preview
def _plot():
    sizes = [10, 100, 1000, 10000]
    moments = [open_count_statistics(n_channels=size, alpha=0.2, beta=0.3) for size in sizes]
    plt.loglog(sizes, [sd / mean for mean, sd in moments], "o-")
    plt.gca().set(xlabel="number of channels", ylabel="sd / mean")
    plt.show()


# %% [markdown]
# ### Q17. A noisy patch
#
# Simulate the patch for `duration`. Start with the mean number of channels open, rounded to a whole
# number. Toss a coin for each channel, or draw the numbers that open and close all at once. Take
# your random numbers from one generator, `np.random.default_rng(seed)`. The result is judged by
# its statistics, so the order in which you use them does not matter, but the same seed must give
# the same result.


# %%
def simulate_channels(
    n_channels: int, alpha: float, beta: float, duration: float, dt: float, seed: int
) -> np.ndarray:
    """Return the number of open channels at every time step. duration and dt are in ms."""
    raise NotImplementedError


# %%
@preview
def _plot():
    for size in (10, 100, 1000):
        count = simulate_channels(
            n_channels=size, alpha=0.2, beta=0.3, duration=50.0, dt=0.1, seed=1
        )
        plt.plot(np.arange(len(count)) * 0.1, np.array(count) / size, label=f"{size} channels")
    plt.gca().set(xlabel="time (ms)", ylabel="open fraction")
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (Q17).** In what limit does the gate's differential equation hold? What could
# this noise do to a thin axon that is held just below its threshold?
#
# *Write here.*

# %% [markdown]
# ## 4.8 Adaptation
#
# A potassium current that outlasts the interval between spikes builds up along a train, and slows
# it. A strong one makes the neuron skip spikes or fall silent, as in the plots. Add two such
# currents to your simulator, one at a time. Each flows outward, like $I_K$. Use the **squid**
# rates, and start $V$, $m$, $h$ and $n$ as in Q7.
#
# ### Q18. The M-current
#
# Its single gate $p$ is opened by depolarisation, and is slow:
#
# $$I_M = g_M\, p\, (V - E_K), \qquad \frac{dp}{dt} = \frac{p_\infty(V) - p}{\tau_p}, \qquad
# p_\infty(V) = \frac{1}{1 + e^{-(V + 35)/10}}.$$
#
# $\tau_p$ is a constant, and $p$ starts at its steady state for `v0`.


# %%
def simulate_m_current(
    current: np.ndarray,
    dt: float,
    c_m: float,
    g_na: float,
    g_k: float,
    g_l: float,
    e_na: float,
    e_k: float,
    e_l: float,
    v0: float,
    g_m: float,
    tau_p: float,
) -> np.ndarray:
    """Return the potential (mV) at every time step. g_m is in mS/cm² and tau_p in ms."""
    raise NotImplementedError


# %%
@preview
def _plot():
    run = {"current": np.full(5000, 25.0), "dt": DT, "v0": -65.0, **SQUID}
    traces = {g_m: simulate_m_current(g_m=g_m, tau_p=60.0, **run) for g_m in (0.0, 4.0)}
    _, axes = plt.subplots(2, sharex=True, layout="constrained")
    for ax, (g_m, v) in zip(axes, traces.items(), strict=True):
        ax.plot(np.arange(len(v)) * DT, v)
        ax.set(ylabel="V (mV)", title=f"g_m = {g_m:g} mS/cm²")
    axes[1].set(xlabel="time (ms)")
    plt.show()


# %% [markdown]
# ### Q19. Calcium-gated adaptation
#
# Each spike lets in a fixed amount of calcium, which is then pumped out. Calcium opens the
# potassium channels of the *afterhyperpolarisation* (AHP) current, without delay:
#
# $$I_{AHP} = g_{AHP}\, a\, (V - E_K), \qquad
# a = \frac{k_2\, e^{k_1 [Ca]}}{1 + k_2\, e^{k_1 [Ca]}}, \qquad
# \frac{d[Ca]}{dt} = -\frac{[Ca]}{\tau_{Ca}}.$$
#
# $[Ca]$ starts at 0, and rises by `delta_ca` each time that $V$ crosses 0 mV on its way up. There
# is no M-current here. Write the gate $a$, then the simulator.


# %%
def calcium_gate(ca: float, k1: float, k2: float) -> float:
    """Return the open fraction a, for ca in µM and k1 per µM."""
    raise NotImplementedError


def simulate_ahp_current(
    current: np.ndarray,
    dt: float,
    c_m: float,
    g_na: float,
    g_k: float,
    g_l: float,
    e_na: float,
    e_k: float,
    e_l: float,
    v0: float,
    g_ahp: float,
    k1: float,
    k2: float,
    delta_ca: float,
    tau_ca: float,
) -> np.ndarray:
    """Return the potential (mV) at every time step. delta_ca is in µM and tau_ca in ms."""
    raise NotImplementedError


# %%
@preview
def _plot():
    gate, levels = {"k1": 2.0, "k2": 0.02}, np.linspace(0, 4, 81)
    opening = [calcium_gate(ca=ca, **gate) for ca in levels]
    run = {"current": np.full(5000, 25.0), "dt": DT, "v0": -65.0, **SQUID}
    v = simulate_ahp_current(g_ahp=1.0, delta_ca=0.8, tau_ca=60.0, **gate, **run)
    _, (left, right) = plt.subplots(
        1, 2, figsize=(9, 3.5), layout="constrained", width_ratios=[1, 2]
    )
    left.plot(levels, opening)
    left.set(xlabel="calcium (µM)", ylabel="a")
    right.plot(np.arange(len(v)) * DT, v)
    right.set(xlabel="time (ms)", ylabel="V (mV)")
    plt.show()


# %% [markdown]
# **Written answer (Q19).** Which of the two currents can grow in a neuron that has not fired? Why
# must their time constants be longer than the interval between spikes?
#
# *Write here.*

# %% [markdown]
# ## Grade yourself
#
# Out of 5, how well do you now understand this sheet? A person reads a random tenth of the
# class's notebooks.

# %%
SELF_GRADE = None
