# %% [markdown]
# # TD6: fewer variables, and the phase plane
#
# A model with two variables can be drawn on a page, and much of what it does can be read off the
# drawing. On this sheet you cut the Hodgkin-Huxley model down to two variables, then use the phase
# plane to explain thresholds, repetitive firing and rebound.
#
# **How to answer.** Replace each `raise NotImplementedError` with your code. Keep every
# function's name and argument names: it is called by keyword, with values other than the ones
# below, so take each parameter from the arguments. You may add cells, helper functions and
# imports, and one answer may call another. The cell under each answer plots it once it is
# written. Cells marked **Written answer** are read by a person.
#
# **Simulations.** `current[i]` is the applied current at the time `i * dt`, and need not be
# constant. Return one value per time step; you may include the initial value, the final one, or
# both. Use Euler's method or any that is at least as accurate. If you use an adaptive solver, limit
# its step (`max_step=0.1`, or `hmax=0.1` for `odeint`), or it may jump over a pulse or part of a
# spike. Each section gives its units.
#
# The questions follow Saurabh Gandhi's lectures *Single neuron models*.

# %%
from contextlib import suppress

import matplotlib.pyplot as plt
import numpy as np

# For the plots only.
SQUID = {
    "c_m": 1.0,
    "g_na": 120.0,
    "g_k": 36.0,
    "g_l": 0.3,
    "e_na": 50.0,
    "e_k": -77.0,
    "e_l": -54.4,
}
SHAPE = {"r": 1.0, "b0": 0.9, "b1": 1.25}
FHN = {**SHAPE, "tau": 1.0, "tau_w": 15.0}
EIF = {"g_l": 10.0, "e_l": -70.0, "v_th": -50.0, "delta_t": 2.0}


def preview(plot):
    """Draw a plot, unless its answer is still missing. Its variables never replace yours."""
    with suppress(NotImplementedError):
        plot()


# %% [markdown]
# ## 6.1 Separation of time scales
#
# When one variable is much faster than the others, it reaches its steady state before they have
# moved. Its differential equation can then be replaced by that steady state.
#
# ### Q1. Eliminate the fast variable
#
# $$\tau_x \frac{dx}{dt} = -x + y + I, \qquad \tau_y \frac{dy}{dt} = -y + x^2 + a.$$
#
# One time constant is far shorter than the other, and it may be either. Eliminate the fast
# variable, and return the time derivative of the slow one when that has the value `slow`. $I$ is
# constant, and nothing here has a unit.


# %%
def slow_variable_slope(slow: float, i_app: float, a: float, tau_x: float, tau_y: float) -> float:
    """Return dx/dt at x = slow if x is the slow variable, and otherwise dy/dt at y = slow."""
    raise NotImplementedError


# %%
@preview
def _plot():
    values = np.linspace(-1.5, 2, 71)
    for tau_x, tau_y in ((0.1, 10.0), (10.0, 0.1)):
        system = {"i_app": 0.4, "a": -0.5, "tau_x": tau_x, "tau_y": tau_y}
        slopes = [slow_variable_slope(slow=value, **system) for value in values]
        plt.plot(values, slopes, label=f"tau_x = {tau_x}, tau_y = {tau_y}")
    plt.axhline(0, color="grey", linewidth=0.5)
    plt.gca().set(xlabel="slow variable", ylabel="its derivative")
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (Q1).** Suppose that $I$ changes in time. How fast may it change before the
# elimination of $x$ fails?
#
# *Write here.*

# %% [markdown]
# ## 6.2 Reducing Hodgkin-Huxley
#
# This is the squid axon of TD4, in ms, mV, µA/cm², mS/cm² and µF/cm²:
#
# $$C_m \frac{dV}{dt} = I_{app} - g_{Na}\, m^3 h\, (V - E_{Na}) - g_K\, n^4 (V - E_K)
# - g_l (V - E_l).$$
#
# Each gate $x$ obeys $dx/dt = (x_\infty - x) / \tau_x$, with
# $x_\infty = \alpha / (\alpha + \beta)$ and $\tau_x = 1 / (\alpha + \beta)$. Copy your
# `squid_rates` from TD4 into this notebook, or write the rates (per ms) again:
#
# | | $\alpha$ | $\beta$ |
# |---|---|---|
# | $m$ | $0.1 (V + 40) / (1 - e^{-(V + 40)/10})$ | $4\, e^{-(V + 65)/18}$ |
# | $h$ | $0.07\, e^{-(V + 65)/20}$ | $1 / (1 + e^{-(V + 35)/10})$ |
# | $n$ | $0.01 (V + 55) / (1 - e^{-(V + 55)/10})$ | $0.125\, e^{-(V + 65)/80}$ |
#
# ### Q2. Three variables
#
# $m$ is much faster than $h$ and $n$. Eliminate it as in Q1, and simulate what is left. The
# potential starts at `v0`, and $h$ and $n$ at their steady states for `v0`.


# %%
def simulate_hh3(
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
) -> np.ndarray:
    """Return the potential (mV) at every time step, with m always at its steady state."""
    raise NotImplementedError


# %%
@preview
def _plot():
    v = simulate_hh3(current=np.full(4000, 10.0), dt=0.01, v0=-65.0, **SQUID)
    plt.plot(np.arange(len(v)) * 0.01, v)
    plt.gca().set(xlabel="time (ms)", ylabel="V (mV)")
    plt.show()


# %% [markdown]
# **Written answer (Q2).** At this current the full model fires every 14.6 ms, with peaks near
# 30 mV. What has the reduction changed, and during which part of a spike is it least justified?
#
# *Write here.*

# %% [markdown]
# ### Q3. Two gates that move together
#
# $h$ falls while $n$ rises, at a similar pace, so that $1 - h \approx a\, n$. Given samples of both
# gates, find the $a$ that minimises $\sum_i (1 - h_i - a\, n_i)^2$.


# %%
def gate_ratio(h: np.ndarray, n: np.ndarray) -> float:
    """Return the least-squares value of a."""
    raise NotImplementedError


# %%
@preview
def _plot():
    # The full model at 10 µA/cm², once per ms through a cycle.
    n = np.array(
        [0.41, 0.39, 0.39, 0.39, 0.4, 0.41, 0.46, 0.71, 0.75, 0.67, 0.59, 0.53, 0.48, 0.45]
    )
    h = np.array([0.44, 0.46, 0.46, 0.46, 0.44, 0.42, 0.33, 0.13, 0.07, 0.14, 0.23, 0.3, 0.36, 0.4])
    a = gate_ratio(h=h, n=n)
    plt.plot(n, 1 - h, "o:", label="full model")
    plt.plot([0, 0.8], [0, 0.8 * a], label=f"a = {a:.2f}")
    plt.gca().set(xlabel="n", ylabel="1 - h")
    plt.legend()
    plt.show()


# %% [markdown]
# ### Q4. Two variables
#
# Let one variable stand for both slow gates: $w = a\, n = 1 - h$. Keep the equation of $n$,
# rewritten for $w$, and drop that of $h$. $m$ stays at its steady state. Give the derivatives of
# $V$ and $w$ at one point of the plane. Then simulate, from `v0` with $w$ at its steady state
# for `v0`.


# %%
def hh2_slopes(
    v: float,
    w: float,
    i_app: float,
    c_m: float,
    g_na: float,
    g_k: float,
    g_l: float,
    e_na: float,
    e_k: float,
    e_l: float,
    a: float,
) -> tuple[float, float]:
    """Return (dV/dt, dw/dt), in mV/ms and per ms."""
    raise NotImplementedError


def simulate_hh2(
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
    a: float,
) -> np.ndarray:
    """Return the potential (mV) at every time step."""
    raise NotImplementedError


# %%
@preview
def _plot():
    volts, gates = np.linspace(-79.7, 55, 90), np.linspace(0.01, 1, 50)
    flow = np.array(
        [[hh2_slopes(v=v, w=w, i_app=10.0, a=1.25, **SQUID) for v in volts] for w in gates]
    )
    v = simulate_hh2(current=np.full(4000, 10.0), dt=0.01, v0=-65.0, a=1.25, **SQUID)
    _, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
    left.streamplot(volts, gates, flow[..., 0], flow[..., 1], color="lightgrey", density=0.5)
    for k in (0, 1):
        left.contour(volts, gates, flow[..., k], levels=[0], colors=f"C{k}")
    left.set(xlabel="V (mV)", ylabel="w", title="dV/dt = 0 (blue), dw/dt = 0 (orange)")
    right.plot(np.arange(len(v)) * 0.01, v)
    right.set(xlabel="time (ms)", ylabel="V (mV)")
    plt.show()


# %% [markdown]
# ## 6.3 The FitzHugh-Nagumo phase plane
#
# In that plane, one curve is shaped like an N and the other rises steadily. The FitzHugh-Nagumo
# model keeps those shapes and nothing else. It has no units:
#
# $$\tau \frac{du}{dt} = u - \frac{u^3}{3} - w + r I, \qquad
# \tau_w \frac{dw}{dt} = b_0 + b_1 u - w.$$
#
# $r$, $b_1$ and both time constants are positive. We draw $u$ to the right and $w$ upwards.
#
# ### Q5. Nullclines
#
# A variable's *nullcline* is the curve on which its derivative is zero. Give the height $w$ of
# each nullcline at a given $u$.


# %%
def fhn_nullclines(u: float, i_app: float, r: float, b0: float, b1: float) -> tuple[float, float]:
    """Return (w_u, w_w): w on the u-nullcline, and w on the w-nullcline."""
    raise NotImplementedError


# %%
def plot_nullclines(i_app: float, shape: dict = SHAPE) -> None:
    """For the plots: your two nullclines."""
    us = np.linspace(-2.4, 2.4, 97)
    curves = [fhn_nullclines(u=u, i_app=i_app, **shape) for u in us]
    plt.plot(us, curves, label=["du/dt = 0", "dw/dt = 0"])
    plt.gca().set(xlabel="u", ylabel="w", ylim=(i_app - 1.8, i_app + 1.8))


@preview
def _plot():
    plot_nullclines(0.0)
    plt.legend()
    plt.show()


# %% [markdown]
# ### Q6. The flow on the nullclines
#
# Take the point at `u` on one nullcline, `"u"` or `"w"`. It is not a fixed point. Which way does
# the state move from there?


# %%
def fhn_flow(u: float, nullcline: str, i_app: float, r: float, b0: float, b1: float) -> str:
    """Return "up", "down", "left" or "right"."""
    raise NotImplementedError


# %%
@preview
def _plot():
    markers = {"up": "^", "down": "v", "left": "<", "right": ">"}
    for u in np.linspace(-2.1, 2.1, 15):
        for name, w in zip("uw", fhn_nullclines(u=u, i_app=0.6, **SHAPE), strict=True):
            direction = fhn_flow(u=u, nullcline=name, i_app=0.6, **SHAPE)
            plt.plot(u, w, "k", marker=markers.get(direction, "x"), zorder=3)
    plot_nullclines(0.6)
    plt.legend()
    plt.show()


# %% [markdown]
# ### Q7. Stability
#
# Near a fixed point, a small displacement evolves under the Jacobian, the matrix of the partial
# derivatives of $(du/dt, dw/dt)$. Its eigenvalues solve $\lambda^2 - T \lambda + D = 0$, where $T$
# is its trace and $D$ its determinant.
#
# - Real eigenvalues of opposite signs make a `"saddle"`.
# - Real ones of the same sign make a `"stable node"` or an `"unstable node"`.
# - Complex ones make a `"stable focus"` or an `"unstable focus"`.
#
# Classify a fixed point by $T$ and $D$; no case lies exactly on a border. Then give $T$ and $D$
# for a fixed point of the FitzHugh-Nagumo model at `u`.


# %%
def fixed_point_type(trace: float, determinant: float) -> str:
    """Return one of the five names above."""
    raise NotImplementedError


def fhn_linearisation(u: float, tau: float, tau_w: float, b1: float) -> tuple[float, float]:
    """Return (trace, determinant) of the Jacobian at u."""
    raise NotImplementedError


# %%
@preview
def _plot():
    path = np.array(
        [fhn_linearisation(u=u, tau=1.0, tau_w=15.0, b1=1.25) for u in np.linspace(0, 1.4, 30)]
    )
    regions = {}
    for trace in np.linspace(-1.1, 1.1, 44):
        for determinant in np.linspace(-0.095, 0.245, 35):
            kind = fixed_point_type(trace=trace, determinant=determinant)
            regions.setdefault(kind, []).append((trace, determinant))
    for kind, points in regions.items():
        plt.plot(*np.transpose(points), "s", alpha=0.4, markeredgewidth=0, label=kind)
    plt.plot(*path.T, "k", label="|u| from 0 (right) to 1.4")
    plt.gca().set(xlabel="trace", ylabel="determinant")
    plt.legend(loc="upper left", bbox_to_anchor=(1, 1))
    plt.show()


# %% [markdown]
# ### Q8. Fixed points
#
# Find every fixed point, to two decimals or better, with its type from Q7. There is one, or with
# $b_1 < 1$ there may be three. `np.roots` solves a cubic.


# %%
def fhn_fixed_points(
    i_app: float, r: float, tau: float, tau_w: float, b0: float, b1: float
) -> list[tuple[tuple[float, float], str]]:
    """Return a list of ((u, w), type), in any order."""
    raise NotImplementedError


# %%
@preview
def _plot():
    flat = {"r": 1.0, "b0": 0.1, "b1": 0.4}
    points = fhn_fixed_points(i_app=0.0, tau=1.0, tau_w=15.0, **flat)
    plot_nullclines(0.0, flat)
    for (u, w), kind in points:
        plt.plot(u, w, "ko")
        plt.annotate(kind, (u, w), xytext=(6, -12), textcoords="offset points")
    plt.legend()
    plt.show()


# %% [markdown]
# ## 6.4 Pulses, cycles and rebound
#
# ### Q9. Simulation
#
# Simulate the model from the point `(u0, w0)`, and return both variables. One check leaves the
# model at rest for a long time before a pulse comes, so an adaptive solver needs its step limited.


# %%
def simulate_fhn(
    current: np.ndarray,
    dt: float,
    r: float,
    tau: float,
    tau_w: float,
    b0: float,
    b1: float,
    u0: float,
    w0: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Return (u, w), each at every time step."""
    raise NotImplementedError


# %%
REST = {"u0": -1.214, "w0": -0.618}


@preview
def _plot():
    times = np.arange(2500) * 0.04
    stimuli = {
        "weak pulse": 0.4 * (times < 1),
        "strong pulse": 0.9 * (times < 1),
        "inhibition": -0.6 * (times < 30),
    }
    runs = {name: simulate_fhn(current=i, dt=0.04, **FHN, **REST) for name, i in stimuli.items()}
    _, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
    plot_nullclines(0.0)
    for k, (name, (u, w)) in enumerate(runs.items(), start=2):
        left.plot(np.arange(len(u)) * 0.04, u, f"C{k}", label=name)
        right.plot(u, w, f"C{k}")
    left.set(xlabel="time", ylabel="u")
    left.legend()
    plt.show()


# %% [markdown]
# ### Q10. The threshold for a pulse
#
# The model rests without a current at `u_rest`, between -2 and -1. A very brief pulse of charge
# $q = \int I\, dt$ makes $u$ jump, and leaves $w$ where it was. Take $\tau_w \gg \tau$, so that
# $w$ stays frozen while $u$ either falls back or runs on to the cubic's right branch. Find the
# charge that separates the two outcomes.


# %%
def fhn_threshold_charge(u_rest: float, r: float, tau: float) -> float:
    """Return the least charge that makes a spike, for a very slow w."""
    raise NotImplementedError


# %%
@preview
def _plot():
    predicted = fhn_threshold_charge(u_rest=REST["u0"], r=1.0, tau=1.0)
    charges = np.linspace(0.2, 1.2, 26)
    for tau_w in (3.0, 15.0, 300.0):
        # The charge is given at once, as a jump in u0.
        run = {**FHN, **REST, "tau_w": tau_w, "current": np.zeros(400), "dt": 0.05}
        peaks = [np.max(simulate_fhn(**{**run, "u0": REST["u0"] + q})[0]) for q in charges]
        plt.plot(charges, peaks, ".-", label=f"tau_w = {tau_w:g}")
    plt.axvline(predicted, color="k", linestyle=":", label="your threshold")
    plt.gca().set(xlabel="charge", ylabel="peak of u")
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (Q10).** Does this model have a true threshold? Just above it, is the response
# late, or small, or both, and how does that depend on $\tau_w / \tau$?
#
# *Write here.*

# %% [markdown]
# ### Q11. Where rest becomes unstable
#
# Take $b_1 > 1$ and $\tau_w > \tau$. A constant current slides the one fixed point along the
# $w$-nullcline. It loses its stability at one current and regains it at a higher one: these are
# *Hopf bifurcations*. Find both currents.


# %%
def fhn_hopf_currents(
    r: float, tau: float, tau_w: float, b0: float, b1: float
) -> tuple[float, float]:
    """Return (i_low, i_high), between which the fixed point is unstable."""
    raise NotImplementedError


# %%
@preview
def _plot():
    borders = fhn_hopf_currents(**FHN)
    levels = np.linspace(0, 1.8, 19)
    runs = [simulate_fhn(current=np.full(2000, i), dt=0.1, **FHN, **REST)[0] for i in levels]
    plt.plot(levels, [(np.min(u[1200:]), np.max(u[1200:])) for u in runs], "C0o")
    plt.vlines(borders, -2.2, 2.2, "k", ":", label="your Hopf currents")
    plt.gca().set(xlabel="current", ylabel="extremes of u, once settled")
    plt.legend()
    plt.show()


# %% [markdown]
# ### Q12. Regimes
#
# Trajectories cannot escape to infinity here. So in a plane with no stable fixed point, they end on
# a *limit cycle*. Under a constant current, say whether the model `"oscillates"` (no stable fixed
# point), `"rests"` (one) or is `"bistable"` (two). Any positive $b_1$, $\tau$ and $\tau_w$ may
# occur. Go by the fixed points alone: close to a Hopf bifurcation, a model that `"rests"` may also
# have a limit cycle around its stable point.


# %%
def fhn_regime(i_app: float, r: float, tau: float, tau_w: float, b0: float, b1: float) -> str:
    """Return "rests", "oscillates" or "bistable"."""
    raise NotImplementedError


# %%
@preview
def _plot():
    regions = {}
    for level in np.linspace(0.01, 1.8, 37):
        for b1 in np.linspace(0.21, 1.6, 28):
            regime = fhn_regime(i_app=level, **{**FHN, "b1": b1})
            regions.setdefault(regime, []).append((level, b1))
    for regime, points in regions.items():
        plt.plot(*np.transpose(points), "s", label=regime)
    plt.gca().set(xlabel="current", ylabel="b1")
    plt.legend(loc="upper left", bbox_to_anchor=(1, 1))
    plt.show()


# %% [markdown]
# ### Q13. The period of the limit cycle
#
# As $\tau$ tends to 0, the cycle takes a simple form. The state creeps along the $u$-nullcline from
# $u = -2$ to $-1$, jumps at once to $u = 2$, creeps to $1$, and jumps back to $-2$. While it
# creeps, $w$ is a function of $u$, so the equation of $w$ tells how long each $du$ takes.
# Integrate that, numerically if you like, to get the period within 1%. The only fixed point lies
# between $u = -1$ and $1$, but not always in the middle.


# %%
def fhn_relaxation_period(i_app: float, r: float, tau_w: float, b0: float, b1: float) -> float:
    """Return the period of the limit cycle, in the limit of a very fast u."""
    raise NotImplementedError


# %%
@preview
def _plot():
    period = fhn_relaxation_period(i_app=0.6, tau_w=15.0, **SHAPE)
    for tau, dt in ((1.0, 0.04), (0.01, 0.004)):
        run = {**FHN, "tau": tau, "current": np.full(round(52 / dt), 0.6), "dt": dt}
        u, _ = simulate_fhn(u0=-1.0, w0=-0.07, **run)
        plt.plot(np.arange(len(u)) * dt, u, label=f"tau = {tau}")
    plt.vlines(period * np.arange(3), -2.2, 2.2, "k", ":", label="your period")
    plt.gca().set(xlabel="time", ylabel="u", ylim=(-2.3, 2.9))
    plt.legend(ncols=3, loc="upper center")
    plt.show()


# %% [markdown]
# ### Q14. Rebound
#
# Take $b_1 > 1$ and $\tau_w \gg \tau$, with rest on the cubic's left branch. A negative current
# holds the model at a new fixed point, and is then switched off. The cubic jumps back up, while
# $w$ is frozen. If the left branch no longer reaches down to that $w$, then $u$ can only run to the
# right branch: a spike. Find the current below which this happens.


# %%
def fhn_rebound_current(r: float, b0: float, b1: float) -> float:
    """Return the (negative) current below which release gives a spike, for a very slow w."""
    raise NotImplementedError


# %%
@preview
def _plot():
    critical = fhn_rebound_current(**SHAPE)
    times = np.arange(5000) * 0.2
    for factor in (0.5, 3.0):
        run = {**FHN, **REST, "tau_w": 300.0, "dt": 0.2}
        u, _ = simulate_fhn(current=factor * critical * (times < 400), **run)
        plt.plot(np.arange(len(u)) * 0.2, u, label=f"{factor} times your current, {critical:.3f}")
    plt.gca().set(xlabel="time (release at 400)", ylabel="u", ylim=(-2.2, 2.9))
    plt.legend(loc="upper left")
    plt.show()


# %% [markdown]
# **Written answer (Q14).** Would there be a rebound if the current were withdrawn very slowly?
# Which gates of the Hodgkin-Huxley model play the part of $w$ here?
#
# *Write here.*

# %% [markdown]
# ## 6.5 The exponential models
#
# Before a spike, $w$ hardly moves, and the left half of the N is all that matters. The exponential
# integrate-and-fire model keeps that half. Its adaptive version, AdEx, has a slow current $w$ too.
# In ms, mV, pA, nS and pF:
#
# $$C_m \frac{dV}{dt} = g_l (E_l - V) + g_l\, \Delta_T\, e^{(V - V_{th}) / \Delta_T} - w + I_{app},
# \qquad \tau_w \frac{dw}{dt} = a (V - E_l) - w.$$
#
# When $V$ runs away, a spike is counted, $V$ restarts at $V_{reset}$, and $w$ rises by $b$.
#
# ### Q15. Fixed points without adaptation
#
# Set $w = 0$. Find the fixed points of $V$ numerically, to 0.02 mV, and say whether each is
# `"stable"` or `"unstable"`. They lie between -120 and -20 mV. Return an empty list if there are
# none.


# %%
def eif_fixed_points(
    i_app: float, g_l: float, e_l: float, v_th: float, delta_t: float
) -> list[tuple[float, str]]:
    """Return a list of (v, stability), in any order. v is in mV and i_app in pA."""
    raise NotImplementedError


# %%
@preview
def _plot():
    for level in np.arange(-46.0, 215.0, 5.0):
        for v, stability in eif_fixed_points(i_app=level, **EIF):
            plt.plot(level, v, "C0o", fillstyle="full" if stability == "stable" else "none")
    plt.gca().set(xlabel="current (pA)", ylabel="V (mV)", title="stable (filled), unstable (open)")
    plt.show()


# %% [markdown]
# ### Q16. The rheobase
#
# Still with $w = 0$, the two fixed points merge at one current, in a *saddle-node bifurcation*.
# Above it the neuron fires for ever. Derive that current.


# %%
def eif_saddle_node_current(g_l: float, e_l: float, v_th: float, delta_t: float) -> float:
    """Return the rheobase (pA)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    widths = np.linspace(0.1, 6, 30)
    plt.plot(widths, [eif_saddle_node_current(**{**EIF, "delta_t": width}) for width in widths])
    plt.gca().set(xlabel="delta_t (mV)", ylabel="rheobase (pA)")
    plt.show()


# %% [markdown]
# **Written answer (Q16).** Which potential is the threshold for a brief pulse, and which for a
# slowly rising current? What becomes of the two as $\Delta_T$ tends to 0?
#
# *Write here.*

# %% [markdown]
# ### Q17. The nullclines of AdEx
#
# Give the height $w$ of each nullcline at a given $V$.


# %%
def adex_nullclines(
    v: float, i_app: float, g_l: float, e_l: float, v_th: float, delta_t: float, a: float
) -> tuple[float, float]:
    """Return (w_v, w_w), in pA: w on the V-nullcline, and w on the w-nullcline. a is in nS."""
    raise NotImplementedError


# %%
@preview
def _plot():
    volts = np.linspace(-78, -42, 100)
    for level, line in ((0.0, "--"), (320.0, "-")):
        curves = np.array([adex_nullclines(v=v, i_app=level, a=4.0, **EIF) for v in volts])
        plt.plot(volts, curves[:, 0], "C0" + line, label=f"dV/dt = 0 at {level:.0f} pA")
    plt.plot(volts, curves[:, 1], "C1", label="dw/dt = 0")
    plt.gca().set(xlabel="V (mV)", ylabel="w (pA)", ylim=(-200, 450))
    plt.legend()
    plt.show()


# %% [markdown]
# ### Q18. Two kinds of reset
#
# A spike occurs when the adaptation current is `w`, just *before* its jump. After the reset, the
# potential either rises at once (`"direct"`), or first falls further (`"detour"`). Say which.


# %%
def adex_reset_type(
    w: float,
    b: float,
    v_reset: float,
    i_app: float,
    g_l: float,
    e_l: float,
    v_th: float,
    delta_t: float,
) -> str:
    """Return "direct" or "detour". w, b and i_app are in pA."""
    raise NotImplementedError


# %%
@preview
def _plot():
    regions = {}
    for v_reset in np.linspace(-65, -43, 36):
        for w in np.linspace(1, 300, 28):
            kind = adex_reset_type(w=w, b=40.0, v_reset=v_reset, i_app=320.0, **EIF)
            regions.setdefault(kind, []).append((v_reset, w))
    for kind, points in regions.items():
        plt.plot(*np.transpose(points), "s", label=kind)
    plt.gca().set(xlabel="v_reset (mV)", ylabel="w before the spike (pA)")
    plt.legend(loc="upper left", bbox_to_anchor=(1, 1))
    plt.show()


# %% [markdown]
# **Written answer (Q18).** With a reset above $V_{th}$, how do several direct resets and then a
# detour make a burst? Which of $C_m / g_l$ and $\tau_w$ must be the longer?
#
# *Write here.*

# %% [markdown]
# ## 6.6 Bonus: two more models
#
# These two questions carry half a point each. Do them last.
#
# ### Q19 (bonus). Morris-Lecar
#
# A muscle fibre of the barnacle, with an instant calcium current and a slow potassium one. It has
# two variables from the outset. The units are those of 6.2, and $\phi$ is per ms:
#
# $$C_m \frac{dV}{dt} = I_{app} - g_{Ca}\, m_\infty (V - E_{Ca}) - g_K\, w\, (V - E_K)
# - g_l (V - E_l), \qquad
# \frac{dw}{dt} = \phi\, (w_\infty - w) \cosh \frac{V - V_3}{2 V_4},$$
#
# $$m_\infty = \frac{1}{2} \left( 1 + \tanh \frac{V - V_1}{V_2} \right), \qquad
# w_\infty = \frac{1}{2} \left( 1 + \tanh \frac{V - V_3}{V_4} \right).$$
#
# Simulate it from `(v0, w0)`.


# %%
def simulate_morris_lecar(
    current: np.ndarray,
    dt: float,
    c_m: float,
    g_ca: float,
    g_k: float,
    g_l: float,
    e_ca: float,
    e_k: float,
    e_l: float,
    v1: float,
    v2: float,
    v3: float,
    v4: float,
    phi: float,
    v0: float,
    w0: float,
) -> np.ndarray:
    """Return the potential (mV) at every time step."""
    raise NotImplementedError


# %%
@preview
def _plot():
    fibre = {"c_m": 20.0, "g_ca": 4.0, "g_k": 8.0, "g_l": 2.0, "e_ca": 120.0, "e_k": -84.0}
    fibre |= {"e_l": -60.0, "v1": -1.2, "v2": 18.0, "v3": 12.0, "v4": 17.4, "phi": 0.067}
    ramp = np.linspace(30, 60, 6000)
    v = simulate_morris_lecar(current=ramp, dt=0.2, v0=-42.0, w0=0.0, **fibre)
    plt.plot(np.arange(len(v)) * 0.2, v)
    plt.gca().set(xlabel="time (ms)", ylabel="V (mV)", title="A ramp from 30 to 60 µA/cm²")
    plt.show()


# %% [markdown]
# ### Q20 (bonus). Hindmarsh-Rose
#
# A smooth flow in a plane cannot burst, so this model adds a third and slow variable $z$. It has
# no units:
#
# $$\frac{dx}{dt} = y - x^3 + b x^2 - z + I, \qquad \frac{dy}{dt} = 1 - 5 x^2 - y, \qquad
# \frac{dz}{dt} = r\, [\, s\, (x - x_{rest}) - z\, ].$$
#
# Simulate it from `(x0, y0, z0)`. There is no reset. Count a spike each time that $x$ crosses 1 on
# its way up. Bursts are judged by their size, period and shortest interval, not spike by spike.
# The checks use a step short enough for Euler's method.


# %%
def simulate_hindmarsh_rose(
    current: np.ndarray,
    dt: float,
    b: float,
    r: float,
    s: float,
    x_rest: float,
    x0: float,
    y0: float,
    z0: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Return (x, spike_times): x at every time step, and the time of each upward crossing."""
    raise NotImplementedError


# %%
@preview
def _plot():
    burster = {"b": 2.8, "r": 0.006, "s": 4.0, "x_rest": -1.6, "x0": -1.4, "y0": -9.0, "z0": 2.4}
    x, spike_times = simulate_hindmarsh_rose(current=np.full(25000, 2.8), dt=0.02, **burster)
    plt.figure(figsize=(9, 3))
    plt.plot(np.arange(len(x)) * 0.02, x)
    plt.plot(spike_times, np.full(len(spike_times), 2.3), "|")
    plt.gca().set(xlabel="time", ylabel="x")
    plt.show()


# %% [markdown]
# **Written answer (Q20, bonus).** Treat $z$ as a slowly changing current into the $(x, y)$ plane.
# What starts a burst, and what ends it?
#
# *Write here.*

# %% [markdown]
# ## Grade yourself
#
# Out of 5, how well do you now understand this sheet? A person reads a random tenth of the
# class's notebooks.

# %%
SELF_GRADE = None
