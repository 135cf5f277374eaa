"""scipy's moved names and changed keywords, from 1.10 to 1.18."""

import functools
import importlib.util
import math
from typing import Any

import numpy as np

from . import scipy_calculus, scipy_interpolation, scipy_signal
from .numpy_names import UniqueCounts
from .patching import (
    Function,
    accept,
    accept_positions,
    adapt,
    adapt_lacking,
    add_methods,
    add_module,
    add_names,
    aliases,
    by_name,
    parameters,
    taken_from,
    when_imported,
)

_SPARSE_SOLVERS = "bicg bicgstab cg cgs gcrotmk gmres lgmres minres qmr tfqmr"


def restore() -> None:
    when_imported("scipy", _top_level)
    when_imported("scipy.integrate", scipy_calculus.restore_integrate)
    when_imported("scipy.misc", scipy_calculus.restore_misc)
    when_imported("scipy.interpolate", scipy_interpolation.restore)
    when_imported("scipy.signal", scipy_signal.restore)
    when_imported("scipy.linalg", _linalg)
    when_imported("scipy.optimize", _optimize)
    when_imported("scipy.sparse", _sparse)
    when_imported("scipy.sparse.linalg", _sparse_linalg)
    when_imported("scipy.spatial.distance", _distance)
    when_imported("scipy.special", _special)
    when_imported("scipy.stats", _stats)
    when_imported("scipy.ndimage", _ndimage)


def _top_level(scipy: Any) -> None:
    # Not numpy's submodules: asking for one would import it, and scipy has its own `linalg`.
    found = {name: vars(np)[name] for name in np.__all__ if name in vars(np) and name[0] != "_"}
    found = {name: value for name, value in found.items() if not isinstance(value, type(np))}
    found |= taken_from(np, "Inf NaN infty trapz product alltrue mat float_ asfarray in1d".split())
    found |= taken_from(np.emath, "sqrt log log2 log10 logn power arccos arcsin arctanh".split())
    found |= {"random": np.random, "rand": np.random.rand, "randn": np.random.randn}
    add_names(scipy, {k: v for k, v in found.items() if k not in ("test", "show_config")})
    # `import scipy` was enough for `scipy.misc.derivative`.
    if "misc" not in vars(scipy).get("submodules", ["misc"]):
        scipy.submodules.append("misc")


def _ndimage(ndimage: Any) -> None:
    if not importlib.util.find_spec("scipy.ndimage.filters"):
        for name in "filters fourier interpolation measurements morphology".split():
            add_module(f"scipy.ndimage.{name}", functools.partial(getattr, ndimage))


def _linalg(linalg: Any) -> None:
    add_names(linalg, taken_from(np, "tri tril triu kron".split()) | aliases(linalg, "pinv2=pinv"))
    adapt_lacking(linalg, "solve", "sym_pos", _solve)
    accept(linalg, "eigh eigvalsh", "turbo", eigvals="subset_by_index")
    accept(linalg, "pinv", cond="rtol", rcond="rtol")


def _solve(solve: Function, /, *arguments: Any, sym_pos: bool = False, **keywords: Any) -> Any:
    return solve(*arguments, **keywords | ({"assume_a": "pos"} if sym_pos else {}))


def _optimize(optimize: Any) -> None:
    accept(optimize, "basinhopping differential_evolution dual_annealing", rng="seed")
    accept(optimize, "nnls", "atol")
    accept_positions(optimize, "nnls", "A b maxiter")


def _sparse(sparse: Any) -> None:
    for owner in taken_from(sparse, ["spmatrix", "sparray"]).values():
        add_methods(
            owner,
            A=property(lambda matrix: matrix.toarray()),
            H=property(lambda matrix: matrix.conj().T),
            getH=lambda matrix: matrix.conj().T,
            getrow=lambda matrix, i: matrix.tocsr()[[i], :],
            getcol=lambda matrix, j: matrix.tocsc()[:, [j]],
            getnnz=lambda matrix, axis=None: sparse.csr_matrix(matrix).getnnz(axis),
            get_shape=lambda matrix: matrix.shape,
            asfptype=lambda m: m if m.dtype.kind in "fc" else m.astype(float),
        )
    accept(sparse, "random rand", rng="random_state")


def _sparse_linalg(linalg: Any) -> None:
    accept(linalg, _SPARSE_SOLVERS, tol="rtol", rtol="tol", restrt="restart")


def _distance(distance: Any) -> None:
    add_names(distance, aliases(distance, "sokalmichener=rogerstanimoto"))


def _special(special: Any) -> None:
    def sph_harm(m: Any, n: Any, theta: Any, phi: Any) -> Any:
        return special.sph_harm_y(np.asarray(n, int), np.asarray(m, int), phi, theta)

    def sph_harm_y(n: Any, m: Any, theta: Any, phi: Any) -> Any:
        return special.sph_harm(m, n, phi, theta)

    def lpn(n: int, z: Any) -> Any:
        return tuple(special.legendre_p_all(n, z, diff_n=1))

    def lpmn(m: int, n: int, z: Any) -> Any:
        cut = 2 if abs(z) <= 1 else 3
        every = special.assoc_legendre_p_all(n, abs(m), z, branch_cut=cut, diff_n=1)
        orders = np.arange(abs(m) + 1) * (-1 if m < 0 else 1)
        return tuple(table[:, orders].T for table in every)

    names = by_name(sph_harm, sph_harm_y, lpn, lpmn)
    add_names(special, names | aliases(special, "btdtr=betainc btdtri=betaincinv"), False)
    accept(special, "comb", "legacy")
    adapt(special, "factorial factorial2 comb perm", _of_whole_floats)
    accept_positions(special, "comb", "N k exact repetition")


def _of_whole_floats(count: Function, /, *arguments: Any, **keywords: Any) -> Any:
    try:
        return count(*arguments, **keywords)
    except (TypeError, ValueError):
        if not any(isinstance(x, float) and x.is_integer() for x in arguments):
            raise
    whole = (int(x) if isinstance(x, float) and x.is_integer() else x for x in arguments)
    return count(*whole, **keywords)


def _stats(stats: Any) -> None:
    def binom_test(x: Any, n: Any = None, p: float = 0.5, alternative: str = "two-sided") -> float:
        counts = np.atleast_1d(x)
        trials = counts.sum() if len(counts) == 2 else n
        return stats.binomtest(int(counts[0]), int(trials), p, alternative).pvalue

    def find_repeats(values: Any) -> Any:
        found, counts = np.unique(np.asarray(values, float), return_counts=True)
        return UniqueCounts(found[counts > 1], counts[counts > 1])

    def ttest_ind(test: Function, /, *samples: Any, **keywords: Any) -> Any:
        count, seed = keywords.pop("permutations", None), keywords.pop("random_state", None)
        if count:
            resamples = count if math.isinf(count) else int(count)
            keywords["method"] = stats.PermutationMethod(resamples, random_state=seed)
        return test(*samples, **keywords)

    names = aliases(stats, "gilbrat=gibrat trapz=trapezoid")
    add_names(stats, names | by_name(binom_test, find_repeats))
    if "method" in parameters(stats.ttest_ind):
        adapt_lacking(stats, "ttest_ind", "permutations", ttest_ind)
    accept_positions(stats, "ttest_ind", "a b axis equal_var nan_policy")
    adapt(stats, "linregress", _linregress)
    accept(stats.rv_continuous.__base__, "interval", alpha="confidence")
    accept(stats.distributions.rv_frozen, "interval", alpha="confidence")
    accept(stats, "kendalltau", "initial_lexsort")
    accept(stats, "moment", order="moment")
    accept(stats, "bootstrap permutation_test", rng="random_state")


def _linregress(fit: Function, /, *arguments: Any, **keywords: Any) -> Any:
    if len(arguments) == 1 and "y" not in keywords and np.ndim(arguments[0]) == 2:
        pairs = np.asarray(arguments[0])
        arguments = tuple(pairs if len(pairs) == 2 else pairs.T)
    return fit(*arguments, **keywords)
