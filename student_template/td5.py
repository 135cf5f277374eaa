# %% [markdown]
# # TD5: synapses and dendrites
#
# So far you have driven neurons with an electrode. Their real input comes through synapses, which
# open ion channels, change in strength from one spike to the next, and sit far out on the
# dendrites. This sheet follows a signal from the arriving spike to the cell body.
#
# **How to answer.** Replace each `raise NotImplementedError` with your code. Keep every
# function's name and argument names: it is called by keyword, with values other than the ones
# below, so take each parameter from the arguments. You may add cells, helper functions and
# imports. The cell under each answer plots it once it is written. Cells marked **Written
# answer** are read by a person.
#
# **Units.** Time in ms, potential in mV, current in pA, conductance in nS, capacitance in pF,
# resistance in GΩ, charge in fC, length in mm. They fit together without factors: pF/nS = ms,
# pA/nS = pA·GΩ = fC/pF = mV. Firing rates are in Hz.
#
# **Traces.** Where a function takes `dt`, entry `i` of an input array belongs to the time
# `i * dt`. Return one value per time step; you may include the initial value, the final one, or
# both. Use Euler's method, or any that is at least as accurate. If you use an adaptive solver,
# limit its step (`max_step=0.1`, or `hmax=0.1` for `odeint`), or it may jump over the brief
# inputs of the plots.
#
# The questions follow Saurabh Gandhi's lectures *Single neuron models*.

# %%
from contextlib import suppress

import matplotlib.pyplot as plt
import numpy as np

# For the plots only.
MEMBRANE = {"c_m": 100.0, "g_l": 10.0, "e_l": -70.0}
CABLE = {"r_axial": 0.5, "c_mem": 60.0, "g_mem": 6.0}


def arrivals(times: list[float], duration: float) -> np.ndarray:
    """Spike counts in steps of 0.1 ms."""
    return np.bincount([round(10 * t) for t in times], minlength=round(10 * duration))


def plot_trace(values: np.ndarray, dt: float = 0.1, **style: object) -> None:
    plt.plot(np.arange(np.size(values)) * dt, np.ravel(values), **style)
    plt.xlabel("time (ms)")


def preview(plot):
    """Draw a plot, unless its answer is still missing. Its variables never replace yours."""
    with suppress(NotImplementedError):
        plot()


# %% [markdown]
# ## 5.1 The synaptic conductance
#
# A presynaptic spike at the time $t^f$ releases transmitter, which opens channels in the
# receiving cell. They close again within milliseconds.
#
# ### Q1. An exponential synapse
#
# In the simplest model, each spike adds a conductance that decays with the time since that spike:
#
# $$g_{syn}(t) = \sum_f \bar g\; e^{-(t - t^f)/\tau}\; \Theta(t - t^f),$$
#
# where $\Theta$ is 0 for negative arguments and 1 for positive ones. `spikes[i]` is the number of
# spikes that arrive at the time `i * dt`, and may be more than 1. You may add up the terms, or
# step a differential equation that has this solution. A spike may show in its own step or from
# the next one on. One in `spikes[0]` counts like any other.


# %%
def exponential_conductance(spikes: np.ndarray, dt: float, g_max: float, tau: float) -> np.ndarray:
    """Return g_syn (nS) at every time step. g_max (nS) is g-bar, and tau is in ms."""
    raise NotImplementedError


# %%
@preview
def _plot():
    train = arrivals([10, 40, 44, 48, 52], 90)
    plot_trace(exponential_conductance(spikes=train, dt=0.1, g_max=2.0, tau=5.0))
    plt.ylabel("conductance (nS)")
    plt.show()


# %% [markdown]
# **Written answer (Q1).** Write the differential equation for $g_{syn}$ between spikes, and the
# rule at a spike. Which of the two ways is cheaper for a long train?
#
# *Write here.*

# %% [markdown]
# ### Q2. A rise and two decays
#
# Real channels take time to open, and often close in a fast and a slow phase. With
# $s = t - t^f$:
#
# $$g_{syn}(t) = \sum_f \bar g \left[1 - e^{-s/\tau_{rise}}\right]
# \left[a\, e^{-s/\tau_{fast}} + (1 - a)\, e^{-s/\tau_{slow}}\right] \Theta(s).$$
#
# Take the formula as it stands: one spike's peak is lower than $\bar g$. The spikes are given as
# in Q1.


# %%
def rising_conductance(
    spikes: np.ndarray,
    dt: float,
    g_max: float,
    tau_rise: float,
    tau_fast: float,
    tau_slow: float,
    a: float,
) -> np.ndarray:
    """Return g_syn (nS) at every time step. The time constants are in ms."""
    raise NotImplementedError


# %%
@preview
def _plot():
    kinetics = {"g_max": 2.0, "tau_rise": 1.0, "tau_fast": 6.0, "tau_slow": 50.0}
    for share in (1.0, 0.8, 0.3):
        g = rising_conductance(spikes=arrivals([10, 70, 80], 160), dt=0.1, a=share, **kinetics)
        plot_trace(g, label=f"a = {share}")
    plt.ylabel("conductance (nS)")
    plt.legend()
    plt.show()


# %% [markdown]
# ## 5.2 Excitation and inhibition
#
# The open channels carry the current
#
# $$I_{syn} = g_{syn}\, (V - E_{syn}),$$
#
# counted positive when it flows *out* of the cell. The reversal potential $E_{syn}$ is near 0 mV
# at an excitatory synapse, and near -75 mV at an inhibitory one.
#
# ### Q3. The synaptic current


# %%
def synaptic_current(g_syn: float, v: float, e_syn: float) -> float:
    """Return I_syn (pA), outward positive, for g_syn (nS), v and e_syn (mV)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    levels = np.linspace(-100, 30, 14)
    for name, reversal in (("excitatory", 0.0), ("inhibitory", -75.0)):
        currents = [synaptic_current(g_syn=2.0, v=level, e_syn=reversal) for level in levels]
        plt.plot(levels, currents, label=name)
    plt.axhline(0, color="grey", linewidth=0.5)
    plt.gca().set(xlabel="V (mV)", ylabel="synaptic current (pA)")
    plt.legend()
    plt.show()


# %% [markdown]
# ### Q4. The postsynaptic potential
#
# Put the synapse on a passive membrane, which also receives a current from an electrode:
#
# $$C_m \frac{dV}{dt} = g_l (E_l - V) - I_{syn} + I_{app}, \qquad V(0) = V_0.$$
#
# `current` is $I_{app}$. It and `g_syn` have one value per time step. There is no threshold. The
# deflection that the synapse causes is the *postsynaptic potential* (PSP).


# %%
def simulate_synapse(
    current: np.ndarray,
    g_syn: np.ndarray,
    dt: float,
    c_m: float,
    g_l: float,
    e_l: float,
    e_syn: float,
    v0: float,
) -> np.ndarray:
    """Return the potential (mV) at every time step, starting from v0."""
    raise NotImplementedError


# %%
@preview
def _plot():
    g = np.ravel(exponential_conductance(spikes=arrivals([10], 70), dt=0.1, g_max=15.0, tau=5.0))
    for level in (-60.0, -70.0, -75.0, -85.0):
        holding = np.full(len(g), 10.0 * (level + 70.0))
        v = simulate_synapse(current=holding, g_syn=g, dt=0.1, e_syn=-75.0, v0=level, **MEMBRANE)
        plot_trace(v, label=f"{holding[0]:.0f} pA")
    plt.gca().set(ylabel="V (mV)", title="One inhibitory spike, at four holding currents")
    plt.legend()
    plt.show()


# %% [markdown]
# ### Q5. Its size
#
# A constant current $I_{hold}$ has brought the membrane to a steady potential, with the synapse
# closed. Now the synapse opens and stays at the conductance $g_{syn}$, while the current goes on.
# Derive by how much the steady potential changes: the new one minus the old one.


# %%
def steady_psp(g_syn: float, i_hold: float, g_l: float, e_l: float, e_syn: float) -> float:
    """Return the change (mV) in the steady potential, under the holding current i_hold (pA)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    openings = np.linspace(0, 60, 61)
    for level in (100.0, 0.0, -150.0):
        held = {"i_hold": level, "g_l": 10.0, "e_l": -70.0, "e_syn": -75.0}
        plt.plot(openings, [steady_psp(g_syn=g, **held) for g in openings], label=f"{level:.0f} pA")
    plt.gca().set(xlabel="inhibitory conductance (nS)", ylabel="change in V (mV)")
    plt.legend()
    plt.show()


# %% [markdown]
# ### Q6. Its direction
#
# In the same experiment, predict what the potential does when the synapse opens. Your rule must
# hold for any $E_{syn}$: at rest, and when the current has hyperpolarised the cell.


# %%
def psp_direction(i_hold: float, g_l: float, e_l: float, e_syn: float) -> str:
    """Return "rises", "falls" or "stays"."""
    raise NotImplementedError


# %%
@preview
def _plot():
    levels = np.arange(-200.0, 101.0, 25.0)
    words = [psp_direction(i_hold=level, g_l=10.0, e_l=-70.0, e_syn=-75.0) for level in levels]
    plt.figure(figsize=(6, 2))
    plt.plot(levels, words, "o")
    plt.gca().set(xlabel="holding current (pA)", title="An inhibitory synapse")
    plt.show()


# %% [markdown]
# **Written answer (Q6).** What does an inhibitory spike do at rest, and what in a hyperpolarised
# cell? Why is the synapse still inhibitory where it raises the potential, or leaves it alone?
#
# *Write here.*

# %% [markdown]
# ## 5.3 Summation
#
# ### Q7. Many inputs at once
#
# A cell at rest has $n$ identical synapses, each of which stays at the conductance $g_{syn}$ once
# it opens. Derive the steady PSP of all $n$ together, divided by $n$ times the steady PSP of one
# alone. A ratio of 1 means that PSPs add linearly.


# %%
def summation_ratio(n_inputs: int, g_syn: float, g_l: float) -> float:
    """Return the joint PSP over the sum of the single ones. g_syn (nS) is one synapse's."""
    raise NotImplementedError


# %%
@preview
def _plot():
    counts = np.arange(1, 101)
    single = steady_psp(g_syn=0.15, i_hold=0.0, g_l=10.0, e_l=-70.0, e_syn=0.0)
    ratios = np.array([summation_ratio(n_inputs=n, g_syn=0.15, g_l=10.0) for n in counts])
    plt.plot(counts, counts * single, "k:", label="linear sum")
    plt.plot(counts, counts * single * ratios, label="joint PSP")
    plt.gca().set(xlabel="open excitatory synapses", ylabel="PSP (mV)")
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (Q7).** Why do a few PSPs add almost linearly, and many not? What is the
# largest PSP that any number of these synapses can cause?
#
# *Write here.*

# %% [markdown]
# ### Q8. One input again and again
#
# Spikes reach the synapse of Q1 at a fixed interval. The conductance climbs, and settles into a
# sawtooth. Derive the height of its peaks, just after a spike, once the train has run for long.


# %%
def summed_peak(interval: float, g_max: float, tau: float) -> float:
    """Return the limiting peak conductance (nS), for a spike every interval (ms)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    for gap in (2.0, 8.0):
        peak = summed_peak(interval=gap, g_max=2.0, tau=5.0)
        train = arrivals(list(np.arange(3, 40, gap)), 50)
        g = exponential_conductance(spikes=train, dt=0.1, g_max=2.0, tau=5.0)
        plot_trace(g, label=f"every {gap:.0f} ms")
        plt.axhline(peak, color="k", linestyle=":")
    plt.gca().set(ylabel="conductance (nS)", title="Simulated, and your limit (dots)")
    plt.legend()
    plt.show()


# %% [markdown]
# ## 5.4 Short-term plasticity
#
# A spike releases transmitter at only a share $P$ of the synapse's sites. That share is a short
# memory of earlier spikes. It starts at $P_0$, and between spikes it returns there:
#
# $$\frac{dP}{dt} = -\frac{P - P_0}{\tau_P}.$$
#
# Each spike first releases with the $P$ that it finds, and then makes $P$ jump. So in this
# section, always read $P$ **just before the jump**: the first spike finds $P_0$.
#
# ### Q9. Facilitation
#
# Calcium left over from one spike helps the next. At each spike,
#
# $$P \leftarrow P + f_F\, (1 - P).$$
#
# The spike times are positive and in increasing order.


# %%
def facilitating_release(
    spike_times: np.ndarray, p0: float, f_f: float, tau_p: float
) -> np.ndarray:
    """Return one value per spike: P just before that spike's jump. Times are in ms."""
    raise NotImplementedError


# %%
@preview
def _plot():
    burst = np.array([*range(50, 401, 50), 900], float)
    found = facilitating_release(spike_times=burst, p0=0.1, f_f=0.2, tau_p=200.0)
    plt.stem(burst, found, basefmt="k")
    plt.gca().set(xlabel="spike time (ms)", ylabel="release probability")
    plt.show()


# %% [markdown]
# ### Q10. Depression
#
# A site that has released needs time to refill. At each spike,
#
# $$P \leftarrow P - f_D\, P.$$


# %%
def depressing_release(spike_times: np.ndarray, p0: float, f_d: float, tau_p: float) -> np.ndarray:
    """Return one value per spike: P just before that spike's jump. Times are in ms."""
    raise NotImplementedError


# %%
@preview
def _plot():
    burst = np.array([*range(50, 401, 50), 900], float)
    found = depressing_release(spike_times=burst, p0=0.8, f_d=0.4, tau_p=200.0)
    plt.stem(burst, found, basefmt="k")
    plt.gca().set(xlabel="spike time (ms)", ylabel="release probability")
    plt.show()


# %% [markdown]
# ### Q11. Where depression settles
#
# In a long, perfectly regular train, every spike comes to find the same $P$. Derive it, by asking
# that a jump and the recovery over one interval cancel.


# %%
def depressed_limit(rate: float, p0: float, f_d: float, tau_p: float) -> float:
    """Return the limit of P just before a spike, at this rate (Hz). tau_p is in ms."""
    raise NotImplementedError


# %%
@preview
def _plot():
    rates = np.linspace(1, 100, 100)
    limits = np.array([depressed_limit(rate=r, p0=0.8, f_d=0.4, tau_p=200.0) for r in rates])
    _, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
    left.plot(rates, limits)
    left.set(xlabel="rate (Hz)", ylabel="release probability")
    right.plot(rates, rates * limits)
    right.set(xlabel="rate (Hz)", ylabel="releases per site and second")
    plt.show()


# %% [markdown]
# **Written answer (Q11).** What can a depressing synapse tell its target about a high, steady
# rate? And about a sudden change in it?
#
# *Write here.*

# %% [markdown]
# ### Q12. Which one wins
#
# Most synapses do both at once: $P \leftarrow P + f_F (1 - P) - f_D P$. Two spikes reach such a
# synapse after a long rest. It shows *facilitation* if the second finds a higher $P$ than the
# first, and *depression* if a lower one. Predict which. There are no ties.


# %%
def paired_pulse_effect(p0: float, f_f: float, f_d: float) -> str:
    """Return "facilitation" or "depression"."""
    raise NotImplementedError


# %%
@preview
def _plot():
    starts = np.arange(0.05, 1, 0.05)
    words = [paired_pulse_effect(p0=start, f_f=0.2, f_d=0.4) for start in starts]
    plt.figure(figsize=(6, 2))
    plt.plot(starts, words, "o")
    plt.gca().set(xlabel="p0", title="f_f = 0.2, f_d = 0.4")
    plt.show()


# %% [markdown]
# **Written answer (Q12).** Why does the answer not depend on the time between the two spikes?
# Lowering the calcium outside the cell lowers $P_0$: what may that do to a depressing synapse?
#
# *Write here.*

# %% [markdown]
# ## 5.5 The passive cable
#
# A dendrite is a leaky cable. Per mm of its length, it has the axial resistance $r_L$
# (`r_axial`, GΩ/mm), the capacitance $c$ (`c_mem`, pF/mm) and the leak conductance $g$ (`g_mem`,
# nS/mm). Let $u(x, t)$ be the potential **measured from rest**. The current along the cable is
# $-\frac{1}{r_L} \frac{\partial u}{\partial x}$, and the conservation of charge gives
#
# $$c\, \frac{\partial u}{\partial t} = \frac{1}{r_L} \frac{\partial^2 u}{\partial x^2} - g\, u
# + i_{ext}(x, t),$$
#
# where $i_{ext}$ is the injected current per length (pA/mm).
#
# ### Q13. The length constant
#
# Without input, bring the equation to the form
# $\tau\, \partial_t u = \lambda^2\, \partial_x^2 u - u$, and read off $\lambda$.


# %%
def length_constant(r_axial: float, g_mem: float) -> float:
    """Return lambda (mm)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    widths = np.linspace(0.2, 8, 40)
    scales = [length_constant(r_axial=2 / width**2, g_mem=3 * width) for width in widths]
    plt.plot(widths, scales)
    plt.gca().set(xlabel="diameter (µm)", ylabel="length constant (mm)")
    plt.show()


# %% [markdown]
# **Written answer (Q13).** How do $r_L$, $c$ and $g$ depend on the dendrite's diameter? And
# $\lambda$ and $\tau$?
#
# *Write here.*

# %% [markdown]
# ### Q14. The steady state
#
# A cable runs from $x = 0$ to $x = L$. A constant current $I_{app}$ enters through the end at 0,
# and all of it flows into the cable. The end at $L$ is *sealed*: no current flows along the cable
# there. Turn these into two conditions on the slope of $u$, and derive the steady $u(x)$.


# %%
def cable_steady_state(
    x: float, i_app: float, length: float, r_axial: float, g_mem: float
) -> float:
    """Return u (mV) at x (mm), between 0 and length (mm), for the current i_app (pA)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    for size in (0.4, 0.8, 2.5):
        places = np.linspace(0, size, 50)
        dendrite = {"i_app": 30.0, "length": size, "r_axial": 0.5, "g_mem": 6.0}
        plt.plot(places, [cable_steady_state(x=x, **dendrite) for x in places], label=f"{size} mm")
    plt.gca().set(xlabel="x (mm)", ylabel="u (mV)")
    plt.legend()
    plt.show()


# %% [markdown]
# ### Q15. A brief pulse
#
# Now the cable is endless in both directions, and at rest. At $t = 0$, a charge $Q$ is put on it
# at $x = 0$. Substitute $u = e^{-t/\tau} w$, and show that $w$ obeys the diffusion equation
# $\partial_t w = D\, \partial_x^2 w$. Its solution from a point, with an area of 1, is
#
# $$\frac{1}{\sqrt{4 \pi D t}}\; e^{-x^2 / (4 D t)}.$$
#
# Find $D$, and the factor for which the cable's charge $\int c\, u\, dx$ starts at $Q$.


# %%
def cable_pulse_response(
    x: float, t: float, charge: float, r_axial: float, c_mem: float, g_mem: float
) -> float:
    """Return u (mV) at x (mm), a time t > 0 (ms) after the charge (fC) arrived."""
    raise NotImplementedError


# %%
@preview
def _plot():
    times = np.linspace(0.05, 30, 300)
    for place in (0.25, 0.5, 1.0):
        values = [cable_pulse_response(x=place, t=t, charge=200.0, **CABLE) for t in times]
        plt.plot(times, values, label=f"{place} mm away")
    plt.gca().set(xlabel="time (ms)", ylabel="u (mV)")
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (Q15).** Name three ways in which the PSP of a distant synapse differs, at the
# cell body, from that of a near one. Why can an axon not rely on passive spread?
#
# *Write here.*

# %% [markdown]
# ### Q16. Simulation
#
# Sample the cable at `n_points` points, `dx` apart and numbered from 0, and take
#
# $$\frac{\partial^2 u}{\partial x^2} \approx \frac{u_{j-1} - 2 u_j + u_{j+1}}{\Delta x^2}.$$
#
# The cable starts at rest, $u = 0$. The electrode's `current` enters at the point `inject_at`,
# which stands for a length `dx` of cable: there $i_{ext} = I_{app} / \Delta x$, and elsewhere 0.
# Neither `inject_at` nor `record_at` is an end point.
#
# Both ends are sealed. Any usual way of doing that is right: mirror the inner neighbour across
# the end, give the end point one neighbour only, or copy its value from that neighbour. `dt` is
# small enough for Euler's method; an implicit method or a solver will do too.


# %%
def simulate_cable(
    current: np.ndarray,
    dt: float,
    n_points: int,
    dx: float,
    inject_at: int,
    record_at: int,
    r_axial: float,
    c_mem: float,
    g_mem: float,
) -> np.ndarray:
    """Return u (mV) at the point record_at alone, at every time step. current is in pA."""
    raise NotImplementedError


# %%
@preview
def _plot():
    brief = np.zeros(1000)
    brief[:10] = 1000.0  # 200 fC in 0.2 ms
    grid = {"dt": 0.02, "n_points": 81, "dx": 0.05, "inject_at": 35}
    times = np.arange(0.5, 20, 0.5)
    for away in (5, 10, 20):
        u = simulate_cable(current=brief, record_at=35 + away, **grid, **CABLE)
        plot_trace(u, dt=0.02, label=f"{0.05 * away:g} mm away")
        exact = [cable_pulse_response(x=0.05 * away, t=t, charge=200.0, **CABLE) for t in times]
        plt.plot(times + 0.1, exact, "k.", markersize=3)
    plt.gca().set(ylabel="u (mV)", title="Simulated, and exact from Q15 (dots)")
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (Q16).** Halve `dx`. How small must `dt` now be for Euler's method to stay
# stable, and why do simulators of real dendrites use implicit methods?
#
# *Write here.*

# %% [markdown]
# ## Grade yourself
#
# Out of 5, how well do you now understand this sheet? A person reads a random tenth of the
# class's notebooks.

# %%
SELF_GRADE = None
