# %% [markdown]
# # TD7: spike trains
#
# A cortical neuron never answers the same stimulus with the same spikes. On this sheet you leave
# the membrane aside and model the spike times themselves, as a random process. You draw such
# trains, measure how irregular they are, let a stimulus drive them, and then work backwards from
# the spikes to what the neuron responds to.
#
# **How to answer.** Replace each `raise NotImplementedError` with your code. Keep every
# function's name and argument names: it is called by keyword, with values other than the ones
# below, so take each parameter from the arguments. You may add cells, helper functions and
# imports. The cell under each answer plots it once it is written. Cells marked **Written
# answer** are read by a person.
#
# **Units.** Time is in ms and rates are in Hz, so a rate times a time needs a factor of 1/1000.
#
# **Random answers** are judged by their statistics, so you may draw the numbers in any way. Make
# your generator from the argument `seed`, once per call: `rng = np.random.default_rng(seed)`. The
# same seed must give the same result, and another seed another. The checks ask for up to 500,000
# time steps. A plain loop over them is fast enough.
#
# The questions follow Saurabh Gandhi's lectures *Single neuron models*.

# %%
from contextlib import suppress

import matplotlib.pyplot as plt
import numpy as np
from scipy import signal

# For the plots only.
noise = np.random.default_rng(0)
TRAINS = {
    "regular": np.cumsum(noise.gamma(16.0, 50 / 16, 2000)),
    "Poisson": np.cumsum(noise.gamma(1.0, 50.0, 2000)),
    "bursty": np.cumsum(noise.gamma(0.4, 50 / 0.4, 2000)),
}
LAGS = np.arange(-20, 0)
KERNEL = 0.65 * np.sin(-0.33 * LAGS) * np.exp(LAGS / 10)
SIGMOID = {"r_max": 150.0, "theta": 0.6, "width": 0.3}
WHITE_NOISE = noise.normal(size=60_000)


def preview(plot):
    """Draw a plot, unless its answer is still missing. Its variables never replace yours."""
    with suppress(NotImplementedError):
        plot()


# %% [markdown]
# ## 7.1 The Poisson neuron
#
# Cut time into steps of length $\Delta t$. A Poisson neuron of rate $r$ fires in each step with
# the probability
#
# $$P(\text{spike}) = r\, \Delta t,$$
#
# whatever it did in the other steps. The *Poisson process* is the limit of small steps.
#
# ### Q1. A constant rate
#
# Draw a Poisson train. You may toss a coin in each step of length `dt`, which is always small
# enough for that, or use any exact method and ignore `dt`. Return the times in increasing order,
# all between 0 and `duration`.


# %%
def poisson_train(rate: float, duration: float, dt: float, seed: int) -> np.ndarray:
    """Return the spike times (ms) of a Poisson train at this rate (Hz), for duration (ms)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    trials = [poisson_train(rate=20.0, duration=1000.0, dt=1.0, seed=seed) for seed in range(15)]
    plt.eventplot(trials, linelengths=0.8)
    plt.gca().set(xlabel="time (ms)", ylabel="trial")
    plt.show()


# %% [markdown]
# ### Q2. The intervals
#
# An inter-spike interval (ISI) has the length $s$ when all the steps up to $s$ are empty and the
# next one is not. Let $\Delta t \to 0$, and derive the probability density $p(s)$.


# %%
def poisson_isi_density(interval: float, rate: float) -> float:
    """Return the probability density (per ms) of an interval (ms), at this rate (Hz)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    lengths = np.linspace(0, 150, 151)
    for level in (10.0, 20.0, 50.0):
        density = [poisson_isi_density(interval=s, rate=level) for s in lengths]
        plt.plot(lengths, density, label=f"{level:.0f} Hz")
    plt.gca().set(xlabel="interval (ms)", ylabel="density (1/ms)")
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (Q2).** Which interval is the most likely? Why can that not be true of a real
# neuron?
#
# *Write here.*

# %% [markdown]
# ### Q3. The count
#
# Over a duration $T$ there are $T / \Delta t$ tosses, so the number of spikes is binomial. Take
# the limit $\Delta t \to 0$ to find the probability of exactly $n$ spikes.


# %%
def poisson_count_probability(count: int, rate: float, duration: float) -> float:
    """Return the probability of exactly count spikes in duration (ms), at this rate (Hz)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    for length in (50.0, 200.0, 500.0):
        law = [poisson_count_probability(count=n, rate=20.0, duration=length) for n in range(20)]
        plt.plot(law, "o-", label=f"{length:.0f} ms at 20 Hz")
    plt.gca().set(xlabel="spike count", ylabel="probability", xticks=range(0, 20, 2))
    plt.legend()
    plt.show()


# %% [markdown]
# ### Q4. A rate that varies
#
# Now the rate changes in time: `rate[i]` holds from `i * dt` to `(i + 1) * dt`. Again, toss coins
# or use an exact method, such as thinning or time rescaling. Return the times in increasing
# order, all between 0 and `len(rate) * dt`.


# %%
def varying_poisson_train(rate: np.ndarray, dt: float, seed: int) -> np.ndarray:
    """Return the spike times (ms) of a Poisson train with one rate (Hz) per step of dt (ms)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    asked = 40 + 35 * np.sin(2 * np.pi * np.arange(1000) / 400)
    trials = [varying_poisson_train(rate=asked, dt=1.0, seed=seed) for seed in range(100)]
    _, (top, bottom) = plt.subplots(2, 1, sharex=True, layout="constrained")
    top.eventplot(trials[:20], linelengths=0.8)
    top.set(ylabel="trial")
    pooled = np.concatenate(trials)
    shares = np.full(len(pooled), 0.5)  # Hz: one spike in 100 trials of 20 ms
    bottom.hist(pooled, bins=50, range=(0, 1000), weights=shares, label="100 trials")
    bottom.plot(asked, "k", label="asked for")
    bottom.set(xlabel="time (ms)", ylabel="rate (Hz)", ylim=(0, 120))
    bottom.legend(loc="upper right", ncols=2)
    plt.show()


# %% [markdown]
# **Written answer (Q4).** A shortcut is to draw each interval from the density of Q2, with the
# rate at the last spike. When does that go wrong?
#
# *Write here.*

# %% [markdown]
# ## 7.2 Measuring a spike train
#
# Here the spike times are given, in ms and in increasing order. An interval is the time between
# two successive spikes: the wait for the first spike is not one.
#
# ### Q5. The ISI distribution
#
# Estimate the density of the intervals with a histogram whose total area is 1. Bin `k` runs from
# `edges[k]` to `edges[k + 1]`. The bins may differ in width, and every interval falls in one.


# %%
def isi_histogram(spike_times: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Return the density (per ms) in each of the len(edges) - 1 bins. edges are in ms."""
    raise NotImplementedError


# %%
@preview
def _plot():
    borders = np.arange(0.0, 2000.0, 10.0)
    for name, train in TRAINS.items():
        plt.stairs(isi_histogram(spike_times=train, edges=borders), borders, label=name)
    plt.gca().set(xlabel="interval (ms)", ylabel="density (1/ms)", xlim=(0, 200))
    plt.legend()
    plt.show()


# %% [markdown]
# ### Q6. The coefficient of variation
#
# The CV is the standard deviation of the intervals over their mean. The train has many spikes.
# Here and in Q7, a variance may divide by $n$ or by $n - 1$.


# %%
def isi_cv(spike_times: np.ndarray) -> float:
    """Return the coefficient of variation of the intervals, as a plain ratio."""
    raise NotImplementedError


# %%
@preview
def _plot():
    labels = [f"{name}\nCV {isi_cv(spike_times=train):.2f}" for name, train in TRAINS.items()]
    plt.figure(figsize=(7, 2.5))
    plt.eventplot([train[train < 3000] for train in TRAINS.values()], linelengths=0.7)
    plt.yticks(range(3), labels)
    plt.xlabel("time (ms)")
    plt.show()


# %% [markdown]
# ### Q7. The Fano factor
#
# Cut the recording, which runs from 0 to `duration`, into adjoining windows of length `window`,
# the first of which starts at 0. Leave out a last window that is cut short. The Fano factor is
# the variance of the windows' spike counts over their mean. Empty windows count too.


# %%
def fano_factor(spike_times: np.ndarray, duration: float, window: float) -> float:
    """Return the Fano factor of the spike counts. duration and window are in ms."""
    raise NotImplementedError


# %%
@preview
def _plot():
    windows = [10.0, 20.0, 50.0, 100.0, 200.0, 500.0]
    for name, train in TRAINS.items():
        recorded = train[train < 40_000]
        factors = [fano_factor(spike_times=recorded, duration=40_000.0, window=w) for w in windows]
        plt.semilogx(windows, factors, "o-", label=name)
    plt.gca().set(xlabel="window (ms)", ylabel="Fano factor")
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (Q7).** From Q2 and Q3, derive the CV and the Fano factor of a Poisson train.
# What does a refractory period do to each? Why does the regular train's Fano factor approach 1 in
# short windows?
#
# *Write here.*

# %% [markdown]
# ### Q8. The sustained rate
#
# A neuron often answers a step of current with a burst before it settles, so its rate is measured
# in a later window. Keep the spikes between `t_start` and `t_stop`, and return one over the mean
# interval between them. Return 0 when the window holds fewer than two.


# %%
def windowed_rate(spike_times: np.ndarray, t_start: float, t_stop: float) -> float:
    """Return the sustained rate (Hz) of the spikes between t_start and t_stop (ms)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    adapting = np.cumsum(50 - 42 * np.exp(-np.arange(30) / 2))
    stops = np.arange(330.0, 900.0, 2.0)
    sustained = [windowed_rate(spike_times=adapting, t_start=200.0, t_stop=t) for t in stops]
    counted = [1000 * np.searchsorted(adapting, t) / t for t in stops]
    plt.plot(stops, sustained, label="sustained, from 200 ms")
    plt.plot(stops, counted, label="all spikes over the duration")
    plt.gca().set(xlabel="end of the recording (ms)", ylabel="rate (Hz)")
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (Q8).** Give two reasons why the count over the duration is the poorer
# estimate.
#
# *Write here.*

# %% [markdown]
# ## 7.3 The linear-nonlinear-Poisson model
#
# The LNP model turns a stimulus $u$ into spikes in three stages. A *linear* filter $h$ sums the
# recent stimulus into a drive $x$, a *nonlinearity* $f$ turns the drive into a rate, and a
# *Poisson* process fires at that rate:
#
# $$x(t) = \int_0^T h(\tau)\, u(t - \tau)\, d\tau, \qquad r(t) = f(x(t)).$$
#
# ### Q9. The linear stage
#
# In time bins, the filter is an array `kernel` of $n$ weights, stored **oldest first**. It covers
# the $n$ bins **before** the current one:
#
# $$\text{drive}[i] = \sum_{k=0}^{n-1} \text{kernel}[k] \; \text{stimulus}[i - n + k].$$
#
# So `kernel[0]` weighs `stimulus[i - n]`, `kernel[-1]` weighs `stimulus[i - 1]`, and
# `stimulus[i]` has no effect on `drive[i]`. The stimulus is 0 before it starts, so `drive[0]` is
# 0. The weights already hold the factor $d\tau$.


# %%
def filter_stimulus(stimulus: np.ndarray, kernel: np.ndarray) -> np.ndarray:
    """Return the drive: exactly one value per bin of the stimulus."""
    raise NotImplementedError


# %%
@preview
def _plot():
    flash = np.zeros(100)
    flash[10], flash[45:75] = 1.0, 0.5
    filtered = filter_stimulus(stimulus=flash, kernel=KERNEL)
    _, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
    left.plot(LAGS, KERNEL, ".-")
    left.set(xlabel="bins from now", ylabel="kernel", xticks=LAGS[::5])
    right.plot(flash, drawstyle="steps-mid", label="stimulus")
    right.plot(filtered, label="drive")
    right.set(xlabel="bin")
    right.legend()
    plt.show()


# %% [markdown]
# ### Q10. The whole neuron
#
# Filter the stimulus exactly as in Q9, and take a sigmoid for the nonlinearity:
#
# $$f(x) = \frac{r_{max}}{1 + e^{-(x - \theta) / w}}.$$
#
# Bin `i` lasts `dt` and fires at the rate $f(\text{drive}[i])$. Return spike *counts*, not times.
# A coin per bin and a Poisson count per bin are both right.


# %%
def simulate_lnp(
    stimulus: np.ndarray,
    dt: float,
    kernel: np.ndarray,
    r_max: float,
    theta: float,
    width: float,
    seed: int,
) -> np.ndarray:
    """Return exactly one spike count per bin of the stimulus. r_max is in Hz, and dt in ms."""
    raise NotImplementedError


# %%
@preview
def _plot():
    frozen = WHITE_NOISE[:400]
    counts = [
        simulate_lnp(stimulus=frozen, dt=1.0, kernel=KERNEL, seed=s, **SIGMOID) for s in range(60)
    ]
    _, (top, bottom) = plt.subplots(2, 1, sharex=True, height_ratios=(1, 3), layout="constrained")
    top.plot(frozen, linewidth=0.7)
    top.set(ylabel="stimulus")
    bottom.eventplot([np.flatnonzero(trial) for trial in counts], colors="k")
    bottom.set(xlabel="time (ms)", ylabel="trial")
    plt.show()


# %% [markdown]
# **Written answer (Q10).** In what sense is the first stage linear? What would go wrong without
# the second?
#
# *Write here.*

# %% [markdown]
# ## 7.4 From spikes back to the model
#
# An experimenter sees only the stimulus and the spikes. If the stimulus is Gaussian white noise,
# that is enough to find both $h$, up to a factor, and $f$.
#
# ### Q11. The spike-triggered average
#
# The STA is the mean, over all spikes, of the `n_lags` stimulus values that lead up to a spike,
# **oldest first**. `spikes[i]` is the number of spikes in bin `i`, and a bin with three spikes
# counts three times. Return the plain mean, without rescaling it.
#
# The spike's own bin may be out or in, as you prefer: the window for bin `i` runs either from
# `i - n_lags` to `i - 1`, as in Q9, or from `i - n_lags + 1` to `i`. Spikes that come too early
# to have a full window are left out, of the sum and of the count. With the own bin out, the first
# bin to use is `n_lags`; with it in, you may start at `n_lags - 1` or at `n_lags`.


# %%
def spike_triggered_average(stimulus: np.ndarray, spikes: np.ndarray, n_lags: int) -> np.ndarray:
    """Return n_lags values, oldest first."""
    raise NotImplementedError


# %%
@preview
def _plot():
    response = simulate_lnp(stimulus=WHITE_NOISE, dt=1.0, kernel=KERNEL, seed=1, **SIGMOID)
    for bins in (1500, 60_000):
        sta = spike_triggered_average(
            stimulus=WHITE_NOISE[:bins], spikes=response[:bins], n_lags=20
        )
        plt.plot(LAGS, sta, ".-", label=f"STA of {np.sum(response[:bins]):.0f} spikes")
    plt.plot(LAGS, KERNEL, "k:", label="kernel")
    plt.gca().set(xlabel="bins from the spike", ylabel="stimulus", xticks=LAGS[::5])
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (Q11).** Why does the STA have the kernel's shape but not, in general, its size?
# What would you get from a stimulus whose successive values are correlated?
#
# *Write here.*

# %% [markdown]
# ### Q12. The nonlinearity
#
# With the filter known, the drive can be computed in every bin; here it is given. Sort the time
# bins into classes by their drive: class `k` holds those with
# `edges[k] <= drive < edges[k + 1]`. The firing rate in a class is its number of spikes over the
# time spent in it. Leave out the bins whose drive is beyond the edges. No class is empty.


# %%
def recover_nonlinearity(
    drive: np.ndarray, spikes: np.ndarray, dt: float, edges: np.ndarray
) -> np.ndarray:
    """Return the rate (Hz) in each of the len(edges) - 1 classes. A time bin lasts dt (ms)."""
    raise NotImplementedError


# %%
@preview
def _plot():
    response = simulate_lnp(stimulus=WHITE_NOISE, dt=1.0, kernel=KERNEL, seed=1, **SIGMOID)
    filtered = filter_stimulus(stimulus=WHITE_NOISE, kernel=KERNEL)
    borders = np.linspace(-2.0, 2.2, 15)
    measured = recover_nonlinearity(drive=filtered, spikes=response, dt=1.0, edges=borders)
    plt.plot((borders[:-1] + borders[1:]) / 2, measured, "o-")
    plt.plot(SIGMOID["theta"], SIGMOID["r_max"] / 2, "k+", markersize=14, label="true midpoint")
    plt.gca().set(xlabel="drive", ylabel="rate (Hz)")
    plt.legend()
    plt.show()


# %% [markdown]
# **Written answer (Q12).** The plot uses the true kernel. How would the curve change with the STA
# in its place, and would the model's predictions change?
#
# *Write here.*

# %% [markdown]
# ### Q13. A receptive field in space and time
#
# A simple cell of the primary visual cortex (V1) filters a movie. The stimulus now has the shape
# `(bins, height, width)`, a frame per time bin. Compute the STA of every pixel, by the rules of
# Q11. The plot tries it on a model cell.


# %%
def space_time_sta(stimulus: np.ndarray, spikes: np.ndarray, n_lags: int) -> np.ndarray:
    """Return an array of shape (n_lags, height, width), oldest frame first."""
    raise NotImplementedError


# %%
@preview
def _plot():
    ago, row, column = np.mgrid[-5:0, -4:5, -4:5]
    envelope = np.exp(-(row**2 + column**2) / 12 - (ago + 2.5) ** 2 / 5)
    gabor = 0.2 * envelope * np.cos(0.6 * row + column - ago)
    movie = noise.normal(size=(12_000, 9, 9))
    match = signal.correlate(movie[:-1], gabor, mode="valid").ravel()
    response = np.append(np.zeros(5, int), noise.poisson(np.maximum(match, 0)))
    field = np.reshape(space_time_sta(stimulus=movie, spikes=response, n_lags=5), gabor.shape)
    _, grid = plt.subplots(2, 5, figsize=(9, 4), layout="constrained")
    for panels, frames, name in zip(grid, (gabor, field), ("true filter", "STA"), strict=True):
        limit = np.abs(frames).max()
        for lag, panel, frame in zip(range(-5, 0), panels, frames, strict=True):
            panel.imshow(frame, cmap="RdBu_r", vmin=-limit, vmax=limit)
            panel.set(xticks=[], yticks=[], title=f"frame {lag}")
        panels[0].set(ylabel=name)
    plt.show()


# %% [markdown]
# **Written answer (Q13).** Which stimulus drives this cell best? A complex cell responds alike to
# a pattern and to its negative: what is its STA?
#
# *Write here.*

# %% [markdown]
# ## Grade yourself
#
# Out of 5, how well do you now understand this sheet? A person reads a random tenth of the
# class's notebooks.

# %%
SELF_GRADE = None
