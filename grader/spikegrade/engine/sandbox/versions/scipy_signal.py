"""The windows, wavelets and keywords that scipy.signal removed."""

from typing import Any

import numpy as np

from .patching import (
    Function,
    accept,
    accept_positions,
    adapt_lacking,
    add_names,
    aliases,
    by_name,
    taken_from,
)

_WINDOWS = """
    barthann bartlett blackman blackmanharris bohman boxcar chebwin cosine exponential flattop
    gaussian general_gaussian hamming hann kaiser nuttall parzen triang tukey
""".split()


def restore(signal: Any) -> None:
    def cwt(data: Any, wavelet: Function, widths: Any, dtype: Any = None, **keywords: Any) -> Any:
        shapes = (wavelet(min(10 * width, len(data)), width, **keywords) for width in widths)
        rows = [signal.convolve(data, np.conj(shape[::-1]), mode="same") for shape in shapes]
        return np.array(rows, dtype or (complex if np.iscomplexobj(rows) else float))

    def lsim2(system: Any, U: Any = None, T: Any = None, X0: Any = None, **_: Any) -> Any:
        return signal.lsim(system, U, np.linspace(0, 10, 101) if T is None else T, X0)

    def step2(system: Any, X0: Any = None, T: Any = None, N: Any = None, **_: Any) -> Any:
        return signal.step(system, X0, T, N)

    def impulse2(system: Any, X0: Any = None, T: Any = None, N: Any = None, **_: Any) -> Any:
        return signal.impulse(system, X0, T, N)

    names = taken_from(signal.windows, _WINDOWS) | aliases(signal.windows, "hanning=hann")
    names |= by_name(cwt, ricker, morlet, morlet2, qmf, cmplx_sort, lsim2, step2, impulse2)
    add_names(signal, names | aliases(signal, "freqz_sos=sosfreqz"))
    adapt_lacking(signal, "firwin firwin2 firls", "nyq", _with_nyquist)
    accept(signal, "remez", Hz="fs")
    accept_positions(signal, "firwin", "numtaps cutoff width window pass_zero scale nyq fs")
    accept_positions(signal, "firwin2", "numtaps freq gain nfreqs window nyq antisymmetric fs")
    accept_positions(signal, "firls", "numtaps bands desired weight nyq fs")
    accept_positions(signal, "remez", "numtaps bands desired weight Hz type maxiter")
    accept_positions(signal, "lombscargle", "x y freqs precenter normalize")


def _with_nyquist(design: Function, /, *arguments: Any, nyq: Any = None, **keywords: Any) -> Any:
    return design(*arguments, **keywords | ({} if nyq is None else {"fs": 2 * nyq}))


def _centred(points: Any, width: float) -> Any:
    return (np.arange(points) - (points - 1) / 2) / width


def ricker(points: Any, a: float) -> Any:
    x = _centred(points, a)
    return 2 / (np.sqrt(3 * a) * np.pi**0.25) * (1 - x**2) * np.exp(-(x**2) / 2)


def morlet2(M: Any, s: float, w: float = 5) -> Any:
    x = _centred(M, s)
    return np.exp(1j * w * x - x**2 / 2) / (np.pi**0.25 * np.sqrt(s))


def morlet(M: int, w: float = 5.0, s: float = 1.0, complete: bool = True) -> Any:
    x = np.linspace(-2 * np.pi * s, 2 * np.pi * s, M)
    wave = np.exp(1j * w * x) - (np.exp(-(w**2) / 2) if complete else 0)
    return wave * np.exp(-(x**2) / 2) / np.pi**0.25


def qmf(hk: Any) -> Any:
    return np.asarray(hk)[::-1] * (-1) ** np.arange(len(hk))


def cmplx_sort(p: Any) -> tuple[Any, Any]:
    order = np.argsort(np.abs(p))
    return np.take(p, order, 0), order
