# %% [markdown]
# # TD1: the leaky integrate-and-fire neuron
#
# A point neuron has a single variable, the potential $V$ across its membrane. On this sheet you
# solve its equation by hand, simulate it, make it fire, and drive it with a sine wave.
#
# **How to answer.** Replace each `raise NotImplementedError` with your code. Keep every
# function's name and argument names: it is called by keyword, with values other than the ones
# below, so take each parameter from the arguments. You may add cells, helper functions and
# imports. Most answers have a cell below that plots them once they are written. Where a cell is
# marked **Plot**, you draw the figure: use the code cell under it, label the axes, and save the
# notebook with the figure showing. A person reads these plots and each **Written answer**.
#
# **Units.** Time in ms, potential in mV, current in pA, conductance in nS, capacitance in pF.
# They fit together without factors: pF/nS = ms and pA/nS = mV. Firing rates are in Hz.
#
# | $C_m$ | $g_l$ | $E_l$ | $V_{th}$ | $V_{reset}$ |
# |---|---|---|---|---|
# | 100 pF | 10 nS | -70 mV | -50 mV | -80 mV |
#
# The questions follow Elie Oriol's tutorial *TD1: Models of Neurons I*.

# %%
from contextlib import suppress

import matplotlib.pyplot as plt
import numpy as np

# For the plots only.
MEMBRANE = {"c_m": 100.0, "g_l": 10.0, "e_l": -70.0}
NEURON = {**MEMBRANE, "v_th": -50.0, "v_reset": -80.0}


def preview(plot):
    """Draw a plot, unless its answer is still missing. Its variables never replace yours."""
    with suppress(NotImplementedError):
        plot()


# %% [markdown]
# ## 1.1 Relaxation
#
# Most of this sheet comes down to one equation, in which $x$ chases a drive $c$ with a time
# constant $\tau$:
#
# $$\tau \frac{dx}{dt} = -x + c(t), \qquad x(0) = x_0.$$
#
# ### Q1. A constant drive
#
# Solve it for $c(t) = c_0$.


# %%
def relax(t: float, tau: float, x0: float, c0: float) -> float:
    """Return x at the time t (ms), for the time constant tau (ms)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    times = np.linspace(0, 50, 101)
    for start in (-1.0, 0.5, 3.0):
        values = [relax(t=t, tau=10.0, x0=start, c0=1.0) for t in times]
        plt.plot(times, values, label=f"x0 = {start}")
    plt.gca().set(xlabel="time (ms)", ylabel="x")
    plt.legend()
    plt.show()


# %% [markdown]
# ### Q2. Any drive
#
# For a drive that changes in time, the solution is
#
# $$x(t) = e^{-t/\tau} \left[ x_0 + \frac{1}{\tau} \int_0^t c(s)\, e^{s/\tau}\, ds \right].$$
#
# Compute $x$ for a sampled drive, where `drive[i]` is $c$ at the time `i * dt`. Any accurate
# method will do. Here and in every simulation below, return one value per time step; you may
# include the initial value, the final one, or both.


# %%
def relax_driven(drive: np.ndarray, dt: float, tau: float, x0: float) -> np.ndarray:
    """Return x at every time step, starting from x0. dt and tau are in ms."""
    raise NotImplementedError


# %%
@preview
def _plot():
    drive = np.sin(0.2 * np.arange(1000) * 0.1)
    x = relax_driven(drive=drive, dt=0.1, tau=10.0, x0=1.5)
    plt.plot(np.arange(len(drive)) * 0.1, drive, "--", label="drive")
    plt.plot(np.arange(len(x)) * 0.1, x, label="x")
    plt.gca().set(xlabel="time (ms)")
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (Q2).** Differentiate the formula, and show that it satisfies the equation and
# the initial condition.
#
# *Write here.*

# %% [markdown]
# ## 1.2 The leaky membrane
#
# The membrane stores a charge $Q = C_m V$, like a capacitor. Ions leak through it, carrying the
# current $I = -g_l (V - E_l)$ into the cell. No current flows at the leak potential $E_l$.
#
# ### Q3. Its equation and time constant
#
# Use $I = dQ/dt$ to write a differential equation for $V$. Bring it to the form of Q1, read off
# the membrane time constant $\tau_m$, and solve it for $V(0) = V_0$.


# %%
def membrane_time_constant(c_m: float, g_l: float) -> float:
    """Return tau_m (ms), for c_m (pF) and g_l (nS)."""
    raise NotImplementedError


def leaky_voltage(t: float, c_m: float, g_l: float, e_l: float, v0: float) -> float:
    """Return the potential (mV) at the time t (ms), starting from v0 (mV)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    times = np.linspace(0, 60, 121)
    tau_m = membrane_time_constant(c_m=100.0, g_l=10.0)
    for start in (-85.0, -70.0, -55.0):
        values = [leaky_voltage(t=t, v0=start, **MEMBRANE) for t in times]
        plt.plot(times, values, label=f"v0 = {start} mV")
    plt.axvline(tau_m, color="grey", linestyle=":", label="tau_m")
    plt.gca().set(xlabel="time (ms)", ylabel="V (mV)")
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (Q3).** Derive the differential equation for $V$, identify $\tau_m$, and give
# the solution.
#
# *Write here.*

# %% [markdown]
# ### Q4. Where the potential goes
#
# With no applied current, predict what $V$ does after starting at $V_0$.


# %%
def leak_direction(e_l: float, v0: float) -> str:
    """Return "rises", "falls" or "stays", for a start at v0 (mV)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    starts = np.arange(-90.0, -49.0, 2.5)
    directions = [leak_direction(e_l=-70.0, v0=start) for start in starts]
    plt.plot(starts, directions, "o")
    plt.gca().set(xlabel="v0 (mV)")
    plt.show()


# %% [markdown]
# **Written answer (Q4).** Where does $V$ end up? Does the speed of the approach depend on $V_0$,
# and can $V$ overshoot?
#
# *Write here.*

# %% [markdown]
# ## 1.3 Integrate and fire
#
# Now apply a current $I_{app}$, and add a rule for spikes. When $V$ passes the threshold
# $V_{th}$, the neuron fires and $V$ restarts at $V_{reset}$:
#
# $$C_m \frac{dV}{dt} = g_l (E_l - V) + I_{app}, \qquad V > V_{th}: \; V \leftarrow V_{reset}.$$
#
# This is the leaky integrate-and-fire (LIF) model.
#
# ### Q5. The rheobase
#
# The neuron starts below threshold and receives a constant current. Find the *rheobase*: the
# current above which it fires sooner or later.


# %%
def rheobase(g_l: float, e_l: float, v_th: float) -> float:
    """Return the rheobase (pA), for g_l (nS), e_l and v_th (mV)."""
    raise NotImplementedError


# %% [markdown]
# **Plot (Q5).** Draw the bifurcation diagram of the neuron in the table, along an axis of
# $I_{app}$ from 0 to 500 pA. Mark where its behaviour changes, and name the behaviour on each
# side.

# %%
# Plot here.

# %% [markdown]
# **Written answer (Q5).** On what condition does the neuron fire? Deduce the rheobase. What
# happens to the steady state at that current, and why does the rheobase depend on neither $C_m$
# nor $V_0$?
#
# *Write here.*

# %% [markdown]
# ## 1.4 Euler's method
#
# Taylor's series gives a smooth function a short time ahead:
#
# $$f(t + \Delta t) = f(t) + \sum_{n=1}^{\infty} \frac{f^{(n)}(t)}{n!} \Delta t^n
# = f(t) + f'(t)\, \Delta t + O(\Delta t^2).$$
#
# Euler's method keeps the first-order term alone, and takes $f'$ from the differential equation.
#
# ### Q6. One step
#
# Write one Euler step of the membrane equation with an applied current, without the threshold.
# This question is about Euler's method, so no other will do.


# %%
def euler_step(v: float, i_app: float, dt: float, c_m: float, g_l: float, e_l: float) -> float:
    """Return the potential (mV) one step dt (ms) after v (mV), under the current i_app (pA)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    for step in (8.0, 4.0, 0.5):
        values = [-70.0]
        for _ in range(round(48 / step)):
            values.append(euler_step(v=values[-1], i_app=150.0, dt=step, **MEMBRANE))
        plt.plot(np.arange(len(values)) * step, values, ".-", label=f"dt = {step} ms")
    plt.gca().set(xlabel="time (ms)", ylabel="V (mV)")
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (Q6).** What must you add to each step to simulate the LIF model?
#
# *Write here.*

# %% [markdown]
# ### Q7. Simulation
#
# Simulate the membrane without the threshold. `current[i]` is the applied current at the time
# `i * dt`, and need not be constant. Use Euler's method, or any that is at least as accurate.
# With `solve_ivp`, keep `max_step` to a few `dt` (`hmax` for `odeint`), or it may jump over a
# pulse.


# %%
def simulate_passive(
    current: np.ndarray, dt: float, c_m: float, g_l: float, e_l: float, v0: float
) -> np.ndarray:
    """Return the potential (mV) at every time step, starting from v0. current is in pA."""
    raise NotImplementedError


# %% [markdown]
# **Plot (Q7).** Simulate the membrane in the table (`MEMBRANE`) for 60 ms from $V_0 = -80$ mV,
# with `dt = 0.1`, under constant currents of 0, 150 and 300 pA. Plot $V$ against time. Over each
# trace, draw the exact solution: that of Q3, adapted to the current.

# %%
# Plot here.

# %% [markdown]
# Now add the threshold and the reset. There is no refractory period. You may draw a peak of any
# height into the trace at each spike, one sample wide, but need not.


# %%
def simulate_lif(
    current: np.ndarray,
    dt: float,
    c_m: float,
    g_l: float,
    e_l: float,
    v_th: float,
    v_reset: float,
    v0: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Return (v, spike_times): the potential (mV) at every step, and each spike's time (ms)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    for level in (180.0, 210.0, 300.0):
        v, spikes = simulate_lif(current=np.full(1500, level), dt=0.1, v0=-70.0, **NEURON)
        plt.plot(np.arange(len(v)) * 0.1, v, label=f"{level:.0f} pA: {len(spikes)} spikes")
    plt.gca().set(xlabel="time (ms)", ylabel="V (mV)")
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (Q7).** What does the reset change, below the rheobase and above it?
#
# *Write here.*

# %% [markdown]
# ### Q8. A stiff equation
#
# An equation is *stiff* when a method needs very small steps merely to stay stable. A fast decay
# is enough to trouble Euler's method:
#
# $$f'(t) = -k f(t), \qquad f(0) = f_0,$$
#
# for example with $k = 15$ and $f_0 = 1$. Here time has no unit. Give the exact solution.


# %%
def stiff_solution(t: float, k: float, f0: float) -> float:
    """Return f at the time t."""
    raise NotImplementedError


# %%
@preview
def _plot():
    times = np.linspace(0, 1, 201)
    values = [stiff_solution(t=t, k=15.0, f0=1.0) for t in times]
    plt.plot(times, values)
    plt.gca().set(xlabel="t", ylabel="f")
    plt.show()


# %% [markdown]
# ### Q9. Where Euler's method fails
#
# Apply Euler's method, and no other, to this equation. Then work out the step size beyond which
# the computed values grow in magnitude instead of decaying.


# %%
def stiff_euler(n_steps: int, dt: float, k: float, f0: float) -> np.ndarray:
    """Return f at each of n_steps Euler steps of size dt, starting from f0."""
    raise NotImplementedError


def euler_stability_limit(k: float) -> float:
    """Return the step size beyond which Euler's method diverges."""
    raise NotImplementedError


# %% [markdown]
# **Plot (Q9).** For $k = 15$ and $f_0 = 1$, plot Euler's values against $t$, from 0 to about 1,
# with steps of 0.1, 0.8 and 1.05 times your limit. Add the exact solution.

# %%
# Plot here.

# %% [markdown]
# **Written answer (Q9).** There are three kinds of behaviour in your plot. For which step sizes
# does each occur?
#
# *Write here.*

# %% [markdown]
# ## 1.5 The f-I curve
#
# ### Q10. Interval and rate
#
# Under a constant current, $V$ always takes the same time to climb from $V_{reset}$ to $V_{th}$.
# Derive this inter-spike interval (ISI), and from it the firing rate. Below the rheobase the
# neuron never fires: the interval is infinite (`np.inf`) and the rate is 0.


# %%
def lif_isi(i_app: float, c_m: float, g_l: float, e_l: float, v_th: float, v_reset: float) -> float:
    """Return the inter-spike interval (ms) under the constant current i_app (pA)."""
    raise NotImplementedError


def lif_rate(
    i_app: float, c_m: float, g_l: float, e_l: float, v_th: float, v_reset: float
) -> float:
    """Return the firing rate (Hz) under the constant current i_app (pA), in closed form."""
    raise NotImplementedError


# %%
@preview
def _plot():
    levels = np.linspace(0, 600, 241)
    intervals = [lif_isi(i_app=level, **NEURON) for level in levels]
    rates = [lif_rate(i_app=level, **NEURON) for level in levels]
    _, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
    left.plot(levels, intervals)
    left.set(xlabel="applied current (pA)", ylabel="ISI (ms)")
    right.plot(levels, rates)
    right.set(xlabel="applied current (pA)", ylabel="rate (Hz)")
    plt.show()


# %% [markdown]
# Now measure the rate instead. The *sustained rate* of a spike train is one over the mean
# interval between its spikes, and 0 when there are fewer than two. Unlike a count divided by the
# duration, it does not depend on the wait for the first spike or on when the recording stops.
#
# Compute it for given spike times, then for a simulation under a constant current.


# %%
def sustained_rate(spike_times: np.ndarray) -> float:
    """Return the sustained rate (Hz) of spikes at the given times (ms, in order)."""
    raise NotImplementedError


def simulated_rate(
    i_app: float,
    duration: float,
    dt: float,
    c_m: float,
    g_l: float,
    e_l: float,
    v_th: float,
    v_reset: float,
    v0: float,
) -> float:
    """Simulate duration (ms) at the current i_app (pA). Return the sustained rate (Hz)."""
    raise NotImplementedError


# %% [markdown]
# **Plot (Q10).** For the neuron in the table (`NEURON`), plot the rate against $I_{app}$ from 0
# to 600 pA: the closed form as a line, and the simulated rate as a point every 25 pA. Simulate
# 300 ms from $V_0 = -70$ mV, with `dt = 0.1`.

# %%
# Plot here.

# %% [markdown]
# ### Q11. The limits of the curve
#
# At large currents the f-I curve approaches a straight line. Expand your formula to find its
# slope. Not every argument need matter.


# %%
def fi_slope(c_m: float, g_l: float, e_l: float, v_th: float, v_reset: float) -> float:
    """Return the slope of the f-I curve (Hz per pA) in the limit of large currents."""
    raise NotImplementedError


# %%
@preview
def _plot():
    levels = np.linspace(210, 1500, 200)
    slope = fi_slope(**NEURON)
    rates = [lif_rate(i_app=level, **NEURON) for level in levels]
    plt.plot(levels, np.gradient(rates, levels), label="slope of your f-I curve")
    plt.axhline(slope, color="k", linestyle=":", label="your limit")
    plt.gca().set(xlabel="applied current (pA)", ylabel="slope (Hz/pA)")
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (Q11).** How does the rate behave just above the rheobase, and at very large
# currents? Which of the two is unlike a real neuron, and what does the model lack?
#
# *Write here.*

# %% [markdown]
# ## 1.6 An oscillating current
#
# Apply a current too weak to cause spikes,
# $I_{app}(t) = 2 I_0 \cos \omega t = I_0 (e^{i \omega t} + e^{-i \omega t})$. Once the initial
# condition is forgotten, the potential oscillates at the same frequency:
#
# $$V(t) = E_l + A \left( e^{i (\omega t + \phi)} + e^{-i (\omega t + \phi)} \right)
# = E_l + 2 A \cos(\omega t + \phi).$$
#
# The angular frequency $\omega$ is in radians per ms.
#
# ### Q12. The complex response
#
# Put this form into the membrane equation, collect the terms in $e^{i \omega t}$, and solve for
# the complex number $A e^{i \phi}$. In Python, $i$ is written `1j`.


# %%
def complex_response(omega: float, i0: float, c_m: float, g_l: float) -> complex:
    """Return A * exp(i * phi) (mV), for omega (rad/ms) and i0 (pA)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    omegas = np.logspace(-3, 1, 60)
    z = np.array([complex_response(omega=w, i0=20.0, c_m=100.0, g_l=10.0) for w in omegas])
    plt.plot(z.real, z.imag, ".-")
    plt.gca().set(xlabel="real part (mV)", ylabel="imaginary part (mV)", aspect="equal")
    plt.show()


# %% [markdown]
# **Written answer (Q12).** Show the steps that lead from the membrane equation to your formula
# for $A e^{i \phi}$.
#
# *Write here.*

# %% [markdown]
# ### Q13. Amplitude and phase
#
# Give $A$ and $\phi$, as the equation above defines them.


# %%
def response_amplitude(omega: float, i0: float, c_m: float, g_l: float) -> float:
    """Return A (mV), for omega (rad/ms) and i0 (pA)."""
    raise NotImplementedError


def response_phase(omega: float, c_m: float, g_l: float) -> float:
    """Return phi (radians), for omega (rad/ms)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    omegas = np.logspace(-3, 1, 100)
    amplitudes = [response_amplitude(omega=w, i0=20.0, c_m=100.0, g_l=10.0) for w in omegas]
    phases = [response_phase(omega=w, c_m=100.0, g_l=10.0) for w in omegas]
    _, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
    left.loglog(omegas, amplitudes)
    left.set(xlabel="omega (rad/ms)", ylabel="A (mV)")
    right.semilogx(omegas, phases)
    right.set(xlabel="omega (rad/ms)", ylabel="phi (rad)")
    plt.show()


# %% [markdown]
# **Written answer (Q13).** Explain $A$ and $\phi$ for $\omega \ll g_l / C_m$ and for
# $\omega \gg g_l / C_m$. Does the membrane resonate at any frequency above zero?
#
# *Write here.*

# %% [markdown]
# ## Grade yourself
#
# Out of 5, how well do you now understand this sheet? A person reads a random tenth of the
# class's notebooks.

# %%
SELF_GRADE = None
