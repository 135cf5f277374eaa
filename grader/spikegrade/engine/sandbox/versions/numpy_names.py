"""numpy's functions, constants, submodules and keywords, from 1.24 to 2.5."""

import collections
import functools
import math
import sys
from collections.abc import Iterator, ValuesView
from types import GeneratorType
from typing import Any

import numpy

from .patching import (
    Function,
    accept,
    adapt,
    adapt_lacking,
    add_module,
    add_names,
    aliases,
    by_name,
    release,
    taken_from,
    when_imported,
)

np: Any = numpy  # its stubs describe one version
_REMOVED = """
    Inf=inf Infinity=inf infty=inf PINF=inf NaN=nan NAN=nan float_=float64 complex_=complex128
    cfloat=complex128 singlecomplex=complex64 longfloat=longdouble clongfloat=clongdouble
    longcomplex=clongdouble string_=bytes_ unicode_=str_ bool8=bool_ int0=intp uint0=uintp
    object0=object_ str0=str_ bytes0=bytes_ void0=void trapz=trapezoid product=prod
    cumproduct=cumprod alltrue=all sometrue=any round_=round row_stack=vstack mat=asmatrix
"""
_ADDED = """
    trapezoid=trapz concat=concatenate pow=power acos=arccos acosh=arccosh asin=arcsin
    asinh=arcsinh atan=arctan atanh=arctanh atan2=arctan2 permute_dims=transpose bool=bool_
    bitwise_invert=invert bitwise_left_shift=left_shift bitwise_right_shift=right_shift
    long=int_ ulong=uint
"""
_EXCEPTIONS = """
    AxisError ComplexWarning ModuleDeprecationWarning RankWarning TooHardError
    VisibleDeprecationWarning
""".split()
_LIB_MODULES = """
    arraypad arraysetops function_base histograms index_tricks nanfunctions polynomial shape_base
    twodim_base type_check ufunclike utils
""".split()


def restore() -> None:
    names = {
        **aliases(np, _REMOVED + _ADDED),
        **by_name(float, int, complex, object, str, math),
        **by_name(asfarray, in1d, msort, asscalar, find_common_type, issubsctype, issubclass_),
        **by_name(issctype, obj2sctype, sctype2char, recfromtxt, recfromcsv),
        **by_name(astype, cumulative_sum, cumulative_prod, matrix_transpose, unstack, isdtype),
        **by_name(vecdot, matvec, vecmat, bitwise_count),
        **by_name(unique_values, unique_counts, unique_inverse, unique_all),
        **taken_from(vars(np).get("exceptions"), _EXCEPTIONS),
        **taken_from(getattr(np.lib, "array_utils", None), ["byte_bounds"]),
        **taken_from(np.lib.npyio, ["DataSource"]),
        **{"NINF": -np.inf, "PZERO": 0.0, "NZERO": -0.0, "unicode": str, "alen": len},
        "fastCopyAndTranspose": lambda a: np.transpose(a).copy(),
        "cast": {t: functools.partial(np.asarray, dtype=t) for t in _scalar_types()},
        "sctypes": _SCALAR_TYPES,
        "nbytes": {t: np.dtype(t).itemsize for t in _scalar_types()},
        "chararray": lambda *arguments, **keywords: np.char.chararray(*arguments, **keywords),
    }
    add_names(np, names)
    for name, kind in aliases(np, _REMOVED).items():
        if isinstance(kind, type):  # for dtype="float_"
            np.sctypeDict.setdefault(name, kind)
    when_imported("matplotlib.pylab", functools.partial(_restore_in_pylab, names))
    when_imported("pylab", functools.partial(_restore_in_pylab, names))
    _restore_paths()
    _restore_keywords()
    if release(np) < (2, 0):
        _add_array_api()


def _restore_in_pylab(names: dict[str, Any], pylab: Any) -> None:
    # pylab takes these three from the builtins, whatever numpy has.
    add_names(pylab, {k: v for k, v in names.items() if k not in ("bool", "pow", "long")})


def _restore_paths() -> None:
    if release(np) < (2, 0):
        if "exceptions" not in vars(np):
            add_module("numpy.exceptions", functools.partial(getattr, np))
        add_module("numpy.strings", functools.partial(getattr, np.char))
        return
    for name in _LIB_MODULES:
        add_module(f"numpy.lib.{name}", functools.partial(getattr, np))
    add_module("numpy.dual", lambda name: getattr(np.linalg, name, None) or getattr(np.fft, name))
    if release(np) >= (2, 4):
        add_module("numpy.linalg.linalg", functools.partial(getattr, np.linalg))
        when_imported("numpy.fft", _restore_fft_helper)
    for name in ("lib", "lib.stride_tricks", "lib.npyio"):
        _fall_back_on_numpy(sys.modules[f"numpy.{name}"])
    for name in ("core", "core.numeric", "core.fromnumeric", "core.umath", "core.multiarray"):
        when_imported(f"numpy.{name}", _fall_back_on_numpy)


def _restore_fft_helper(fft: Any) -> None:
    add_module("numpy.fft.helper", functools.partial(getattr, fft))


def _fall_back_on_numpy(module: Any) -> None:
    first = vars(module).get("__getattr__")

    def find(name: str) -> Any:
        try:
            if first:
                return first(name)
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        except AttributeError:
            if name.startswith("_") or not hasattr(np, name):
                raise
        return getattr(np, name)

    module.__getattr__ = find


def _restore_keywords() -> None:
    accept(np, "percentile quantile nanpercentile nanquantile", interpolation="method")
    accept(np, "reshape", newshape="shape", shape="newshape")
    accept(np, "corrcoef", "bias ddof")
    accept(np, "save", "fix_imports")
    accept(np, "array2string", "style")
    accept(np, "unique", "sorted")
    adapt_lacking(np, "sort", "descending", _sort)
    adapt_lacking(np, "argsort", "descending", _argsort)
    when_imported("numpy.testing", _restore_in_testing)
    adapt(np, "array", _array)
    if release(np) >= (1, 25):
        adapt(np, "stack vstack hstack dstack column_stack", _stack)
    if release(np) >= (2, 0):
        adapt(np.linalg, "solve", _solve)
    if release(np) >= (2, 1):
        adapt(np, "where nonzero", _nonzero)
    if release(np) >= (2, 3):
        adapt(np, "fromstring", _fromstring)
    if release(np) >= (2, 4):
        adapt(np, "sum", _sum)
    if release(np) >= (2, 5):
        adapt(np, "cross", _cross)
    if release(np) < (2, 1):
        adapt(np, "clip", _clip)


def _restore_in_testing(testing: Any) -> None:
    names = "assert_array_equal assert_array_almost_equal"
    accept(testing, names, x="actual", y="desired", actual="x", desired="y")


def _add_array_api() -> None:
    accept(np, "std var nanstd nanvar", "mean", correction="ddof")
    adapt(np, "asarray", _asarray)
    linalg = taken_from(np, "cross matmul outer tensordot".split())
    linalg |= by_name(matrix_transpose, vecdot, vector_norm, matrix_norm)
    linalg["svdvals"] = functools.partial(np.linalg.svd, compute_uv=False)
    linalg["trace"] = functools.partial(np.trace, axis1=-2, axis2=-1)
    linalg["diagonal"] = functools.partial(np.diagonal, axis1=-2, axis2=-1)
    add_names(np.linalg, linalg)


_IF_NEEDED = None if release(np) >= (2, 0) else False


def _array(array: Function, /, *arguments: Any, **keywords: Any) -> Any:
    if not keywords:
        return array(*arguments)
    if keywords.get("copy", True) in (False, None):
        keywords["copy"] = _IF_NEEDED
    return array(*arguments, **keywords)


def _asarray(asarray: Function, /, *arguments: Any, copy: Any = None, **keywords: Any) -> Any:
    result = asarray(*arguments, **keywords)
    return result.copy("K") if copy else result


def _sum(total: Function, /, a: Any, *arguments: Any, **keywords: Any) -> Any:
    return sum(a) if type(a) is GeneratorType else total(a, *arguments, **keywords)


def _stack(stack: Function, /, *arguments: Any, **keywords: Any) -> Any:
    if arguments and not hasattr(arguments[0], "__getitem__"):
        if isinstance(arguments[0], Iterator | ValuesView):
            arguments = (list(arguments[0]), *arguments[1:])
    return stack(*arguments, **keywords)


def _solve(solve: Function, /, a: Any, b: Any) -> Any:
    """A stack of matrices went with a stack of vectors."""
    try:
        return solve(a, b)
    except ValueError:
        if np.ndim(a) < 3 or np.ndim(b) != np.ndim(a) - 1:
            raise
    return solve(a, np.expand_dims(b, -1))[..., 0]


def _nonzero(find: Function, /, *arguments: Any, **keywords: Any) -> Any:
    try:
        return find(*arguments, **keywords)
    except ValueError:
        if len(arguments) != 1 or np.ndim(arguments[0]):
            raise
    return find(np.atleast_1d(arguments[0]))


def _fromstring(
    parse: Function, /, string: Any, dtype: Any = float, count: int = -1, sep: str = ""
) -> Any:
    if sep:
        return parse(string, dtype, count, sep=sep)
    return np.frombuffer(
        string.encode() if isinstance(string, str) else string, dtype, count
    ).copy()


def _cross(cross: Function, /, a: Any, b: Any, *arguments: Any, **keywords: Any) -> Any:
    sizes = np.shape(a)[-1:] + np.shape(b)[-1:]
    if arguments or keywords or 2 not in sizes:
        return cross(a, b, *arguments, **keywords)
    a, b = (np.insert(v, 2, 0, -1) if np.shape(v)[-1] == 2 else v for v in (a, b))
    return cross(a, b)[..., 2] if sizes == (2, 2) else cross(a, b)


def _clip(clip: Function, /, a: Any, *arguments: Any, **keywords: Any) -> Any:
    if not arguments and not {"a_min", "a_max"} & keywords.keys():
        arguments = keywords.pop("min", None), keywords.pop("max", None)
    return clip(a, *arguments, **keywords)


def _sort(sort: Function, /, a: Any, axis: Any = -1, *arguments: Any, **keywords: Any) -> Any:
    if keywords.pop("descending", None):
        return np.take_along_axis(np.asanyarray(a), np.argsort(a, axis, descending=True), axis)
    if keywords.pop("stable", None):
        keywords["kind"] = "stable"
    return sort(a, axis, *arguments, **keywords)


def _argsort(argsort: Function, /, a: Any, axis: Any = -1, *rest: Any, **keywords: Any) -> Any:
    if keywords.pop("descending", None):
        a = np.asarray(a)
        if a.dtype.kind != "f":  # by rank, as not all types can be negated
            a = np.unique(a, return_inverse=True)[1].reshape(a.shape)
        return argsort(-a, axis, kind="stable")
    if keywords.pop("stable", None):
        keywords["kind"] = "stable"
    return argsort(a, axis, *rest, **keywords)


# Removed in numpy 2, or before.

_SCALAR_TYPES = {
    "int": [np.int8, np.int16, np.int32, np.int64],
    "uint": [np.uint8, np.uint16, np.uint32, np.uint64],
    "float": [np.float16, np.float32, np.float64, np.longdouble],
    "complex": [np.complex64, np.complex128, np.clongdouble],
    "others": [bool, object, bytes, str, np.void],
}


def _scalar_types() -> list[Any]:
    return [int, float, complex, *"ilfdFD?", *(t for ts in _SCALAR_TYPES.values() for t in ts)]


def asfarray(a: Any, dtype: Any = np.float64) -> Any:
    return np.asarray(a, dtype if np.issubdtype(dtype, np.inexact) else np.float64)


def in1d(
    ar1: Any, ar2: Any, assume_unique: bool = False, invert: bool = False, kind: Any = None
) -> Any:
    return np.isin(ar1, ar2, assume_unique, invert).ravel()


def msort(a: Any) -> Any:
    return np.sort(a, axis=0)


def asscalar(a: Any) -> Any:
    return a.item()


def find_common_type(array_types: Any, scalar_types: Any) -> Any:
    if not array_types:
        return np.result_type(*scalar_types)
    # A scalar counts by its kind alone, as Python's own numbers do.
    return np.result_type(*array_types, *(np.zeros((), kind).item() for kind in scalar_types))


def obj2sctype(rep: Any, default: Any = None) -> Any:
    if isinstance(rep, type) and issubclass(rep, np.generic):
        return rep
    try:
        return (rep.dtype if isinstance(rep, np.ndarray) else np.dtype(rep)).type
    except (TypeError, ValueError):
        return default


def issctype(rep: Any) -> bool:
    return isinstance(rep, type | np.dtype) and obj2sctype(rep) not in (None, np.object_)


def sctype2char(sctype: Any) -> str:
    return np.dtype(obj2sctype(sctype)).char


def issubsctype(first: Any, second: Any) -> bool:
    return issubclass(obj2sctype(first), obj2sctype(second))


def issubclass_(first: Any, second: Any) -> bool:
    return isinstance(first, type) and issubclass(first, second)


def recfromtxt(fname: Any, **keywords: Any) -> Any:
    return np.genfromtxt(fname, **{"dtype": None, **keywords}).view(np.recarray)


def recfromcsv(fname: Any, **keywords: Any) -> Any:
    return recfromtxt(
        fname, **{"case_sensitive": "lower", "names": True, "delimiter": ","} | keywords
    )


# Added in numpy 2.

UniqueCounts = collections.namedtuple("UniqueCounts", "values counts")
UniqueInverse = collections.namedtuple("UniqueInverse", "values inverse_indices")
UniqueAll = collections.namedtuple("UniqueAll", "values indices inverse_indices counts")
_KINDS = {
    "bool": "b",
    "signed integer": "i",
    "unsigned integer": "u",
    "integral": "iu",
    "real floating": "f",
    "complex floating": "c",
    "numeric": "iufc",
}


def astype(x: Any, dtype: Any, copy: bool = True) -> Any:
    return x.astype(dtype, copy=copy)


def isdtype(dtype: Any, kind: Any) -> bool:
    if isinstance(kind, tuple):
        return any(isdtype(dtype, one) for one in kind)
    return np.dtype(dtype).kind in _KINDS[kind] if isinstance(kind, str) else dtype == kind


def _accumulated(ufunc: Any, x: Any, axis: Any, dtype: Any, include_initial: bool) -> Any:
    x = np.atleast_1d(x)
    if axis is None and x.ndim > 1:
        raise ValueError("an array of more than one dimension needs an axis")
    result = ufunc.accumulate(x, axis or 0, dtype)
    return np.insert(result, 0, ufunc.identity, axis or 0) if include_initial else result


def cumulative_sum(
    x: Any, axis: Any = None, dtype: Any = None, include_initial: bool = False
) -> Any:
    return _accumulated(np.add, x, axis, dtype, include_initial)


def cumulative_prod(
    x: Any, axis: Any = None, dtype: Any = None, include_initial: bool = False
) -> Any:
    return _accumulated(np.multiply, x, axis, dtype, include_initial)


def matrix_transpose(x: Any) -> Any:
    return np.swapaxes(x, -1, -2)


def unstack(x: Any, axis: int = 0) -> tuple[Any, ...]:
    return tuple(np.moveaxis(x, axis, 0))


def vecdot(x1: Any, x2: Any, axis: int = -1) -> Any:
    return (np.moveaxis(np.conj(x1), axis, -1) * np.moveaxis(np.asarray(x2), axis, -1)).sum(-1)


def matvec(x1: Any, x2: Any) -> Any:
    return np.einsum("...ij,...j->...i", x1, x2)


def vecmat(x1: Any, x2: Any) -> Any:
    return np.einsum("...i,...ij->...j", np.conj(x1), x2)


def bitwise_count(x: Any) -> Any:
    return np.vectorize(lambda number: int(number).bit_count(), [np.uint8])(x)[()]


def vector_norm(x: Any, axis: Any = None, keepdims: bool = False, ord: Any = 2) -> Any:
    x = np.asarray(x)
    axes = tuple(range(x.ndim)) if axis is None else tuple(np.atleast_1d(axis))
    moved = np.moveaxis(x, axes, range(len(axes)))
    norms = np.linalg.norm(moved.reshape(-1, *moved.shape[len(axes) :]), ord, 0)
    return np.expand_dims(norms, axes) if keepdims else norms


def matrix_norm(x: Any, keepdims: bool = False, ord: Any = "fro") -> Any:
    return np.linalg.norm(x, ord, (-2, -1), keepdims)


def unique_all(x: Any) -> UniqueAll:
    values, indices, inverse, counts = np.unique(x, True, True, True, equal_nan=False)
    return UniqueAll(values, indices, inverse.reshape(np.shape(x)), counts)


def unique_values(x: Any) -> Any:
    return unique_all(x).values


def unique_counts(x: Any) -> UniqueCounts:
    found = unique_all(x)
    return UniqueCounts(found.values, found.counts)


def unique_inverse(x: Any) -> UniqueInverse:
    found = unique_all(x)
    return UniqueInverse(found.values, found.inverse_indices)
