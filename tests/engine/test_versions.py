# ruff: noqa: E501
"""Names of other versions, in the student's process.

The values are those of real installs that have the names, where there is one from numpy 1.24 on.
"""

import pytest

from support import rheobase_that, verdict

# The value of each snippet's last line, with arrays as lists, and floats to six places.
# fmt: off
SNIPPETS = {
    "numpy": {
        'np.trapz([1, 2, 4], dx=0.5), np.Inf, np.NINF, np.float_(2), np.product([2, 3])':
            [2.25, 'inf', '-inf', 2.0, 6],
        'np.alltrue([1, 0]), np.sometrue([1, 0]), np.cumproduct([2, 3]), np.round_(1.26, 1)':
            [False, True, [2, 6], 1.3],
        'np.in1d([[1, 2], [3, 4]], [2]), np.row_stack([[1], [2]]), np.asfarray([1]).dtype.name':
            [[False, True, False, False], [[1], [2]], 'float64'],
        'np.mat("1 2; 3 4") * np.mat("1; 1"), np.math.factorial(4), np.msort([[3, 1], [2, 4]])':
            [[[3], [7]], 24, [[2, 1], [3, 4]]],
        'from numpy import *; Inf, trapz([1, 3]), product([2, 5]), isnan(NaN)':
            ['inf', 2.0, 10, True],
        'from pylab import *; Inf, trapz([1, 3]), alltrue([1])':
            ['inf', 2.0, True],
        'from itertools import product; from numpy import *; list(product([1], [2]))':
            [[1, 2]],
        'from numpy.lib.function_base import trapz, interp; trapz([1, 3]), interp(1, [0, 2], [0, 4])':
            [2.0, 2.0],
        'from numpy.core.numeric import Inf, NaN; from numpy.core.fromnumeric import product; Inf, product([2, 2])':
            ['inf', 4],
        'np.lib.pad([1], 1), np.lib.stride_tricks.broadcast_to(1, 2), np.lib.index_tricks.r_[1, 2]':
            [[0, 1, 0], [1, 1], [1, 2]],
        'from numpy.linalg.linalg import norm; from numpy.fft.helper import fftshift; norm([3, 4]), fftshift([1, 2])':
            [5.0, [2, 1]],
        'a = np.array([[1, 5], [2, 9]]); a.itemset((0, 0), 3); a.itemset(3, 7); a.ptp(), a.ptp(axis=0), np.float64(1).ptp()':
            [5, [1, 2], 0.0],
        'np.array([1], "<i2").tostring().hex(), np.array([1], "<i2").newbyteorder(), np.fromstring(b"\\1\\2", "u1")':
            ['0100', [256], [1, 2]],
        'np.array([1], copy=None), np.asarray([1], copy=True)':
            [[1], [1]],
        'np.array([1, 2], float, copy=False), np.reshape([1, 2], newshape=(2, 1))':
            [[1.0, 2.0], [[1], [2]]],
        'np.percentile([1, 2, 4], 40, interpolation="lower"), np.nanquantile([1, 2], 0.5, interpolation="higher")':
            [1, 2],
        'np.sum(x * x for x in range(4)), np.vstack(np.ones(2) * k for k in (1, 2)), np.hstack(map(np.ones, (1, 2)))':
            [14, [[1.0, 1.0], [2.0, 2.0]], [1.0, 1.0, 1.0]],
        'bool(np.array([])), np.where(np.float64(3) > 1)[0], np.cross([1, 2], [3, 4])':
            [False, [0], -2],
        'a = np.array([2.5]); float(a), int(a), complex(a), math.exp(a - a), math.floor(a), "%.1f %d" % (a, a)':
            [2.5, 2, (2.5+0j), 1.0, 2, '2.5 2'],
        'v = np.zeros(3); v[0] = np.array([2.5]); v[1] = np.array([[4]]); v.flat[2] = np.ones(1); v':
            [2.5, 4.0, 1.0],
        'v = np.zeros((2, 2), int); v[0, 1] = np.array([2.5]); v[1][0] += np.ones(1); v':
            [[0, 2], [1, 0]],
        'v = np.zeros(2, complex); v[0] = np.array([1j]); w = np.zeros(2, "f4"); w[1] = np.ones(1); abs(v), w':
            [[1.0, 0.0], [0.0, 1.0]],
        'b = np.zeros(2, bool); b[0] = np.array([3]) > 1; v = np.zeros(2); v.fill(np.array([2.0])); b, v':
            [[True, False], [2.0, 2.0]],
        'np.fromiter((np.ones(1) * k for k in range(2)), float), np.vectorize(lambda x: np.array([x]))([1.0, 2.0])':
            [[0.0, 1.0], [1.0, 2.0]],
        'float(np.matrix([[2.0]])), np.arange(np.array([3.0])), np.arange(0, np.array([1.0]), np.array([0.5]))':
            [2.0, [0.0, 1.0, 2.0], [0.0, 0.5]],
        'np.cast["f"]([1]).dtype.name, np.find_common_type([np.float32], [np.float64]).name, np.issubsctype(np.ones(1), np.floating)':
            ['float32', 'float32', True],
        'np.VisibleDeprecationWarning.__name__, np.RankWarning.__name__, np.ComplexWarning.__name__':
            ['VisibleDeprecationWarning', 'RankWarning', 'ComplexWarning'],
        'np.trapezoid([1, 3]), np.concat([[1], [2]]), np.pow(2, 3), np.astype(np.ones(1), int), np.atan2(0, 1)':
            [2.0, [1, 2], 8, [1], 0.0],
        'np.cumulative_sum([1, 2], include_initial=True), np.cumulative_prod([2, 3]), np.unstack(np.eye(2))':
            [[0, 1, 3], [2, 6], [[1.0, 0.0], [0.0, 1.0]]],
        'np.unique_counts([1, 1, 2]).counts, np.vecdot([1, 2], [3, 4]), np.linalg.vector_norm([[3], [4]]), np.eye(2).mT':
            [[2, 1], 11, 5.0, [[1.0, 0.0], [0.0, 1.0]]],
        'np.clip([1, 5], min=2, max=4), np.std([1, 3], correction=1), np.reshape([1], shape=(1, 1)), np.sort([2, 1], stable=True)':
            [[2, 4], 1.414214, [[1]], [1, 2]],
        'np.sort([1, 3, 2], descending=True), np.argsort([1, 3, 1], descending=True), np.exceptions.AxisError.__name__':
            [[3, 2, 1], [1, 0, 2], 'AxisError'],
        'from scipy.optimize import fsolve; r = fsolve(lambda v: math.exp(v) - 2, 0); "%.3f" % r, round(float(r), 2)':
            ['0.693', 0.69],
        'spikes = np.zeros(2, int); spikes[0] = np.where(np.array([0, 1]) > 0)[0]; spikes[1] = np.argwhere([0, 0, 1]); spikes':
            [1, 2],
        'np.zeros(2, dtype="int0").dtype.name, np.zeros(1, "float_").dtype.name, np.zeros(1).astype("complex_").dtype.name':
            ['int64', 'float64', 'complex128'],
        'np.linalg.solve(np.stack([np.eye(2)] * 3), np.ones((3, 2))).shape':
            [3, 2],
        'import pickle, copy; pickle.loads(pickle.dumps(np.sum))([1, 2]), copy.deepcopy(np.array)([1]), np.sum.__name__, df.v.agg(np.sum), df.groupby("v").w.agg(np.sum), df.apply(np.sum), df.agg([np.sum]).index':
            [3, [1], 'sum', 6, [1.0, 0.0, 3.0], [6.0, 4.0], ['sum']],
        'np.float(2), np.int(2.5), np.zeros(1, np.bool), np.complex(2).real, np.object is object':
            [2.0, 2, [False], 2.0, True],
    },
    "scipy": {
        'from scipy.integrate import cumtrapz, trapz; cumtrapz([1, 2, 4], initial=0), cumtrapz([1, 2], initial=5), trapz([1, 3])':
            [[0.0, 1.5, 4.5], [5.0, 1.5], 2.0],
        'from scipy.integrate import simps; [simps([1, 4, 2, 8], [0, 1, 3, 4], even=e) for e in ("avg", "first", "last")]':
            [12.75, 15.5, 10.0],
        'from scipy.integrate import simpson; simpson([0, 1, 4], [0, 1, 2]), simpson([0, 1, 4], None, 0.5)':
            [2.666667, 1.333333],
        'from scipy.integrate import romberg, quadrature; romberg(math.exp, 0, 1), quadrature(lambda x, k: x**k, 0, 1, args=(3,))[0]':
            [1.718282, 0.25],
        'from scipy.integrate import cumulative_simpson; cumulative_simpson([1, 4, 2, 8], x=[0, 1, 3, 4], initial=0)':
            [0.0, 2.722222, 10.5, 15.111111],
        'from scipy.misc import derivative; derivative(np.exp, 0, 0.1), derivative(np.sin, 1, 0.1, n=2, order=5)':
            [1.001668, -0.84147],
        'import scipy; scipy.misc.derivative(lambda x: x**3, 1.0)':
            4.0,
        'from scipy import signal; signal.gaussian(3, 1), signal.hann(4), signal.boxcar(1), signal.ricker(3, 1)':
            [[0.606531, 1.0, 0.606531], [0.0, 0.75, 0.75, 0.0], [1.0], [0.0, 0.867325, 0.0]],
        'from scipy import signal; signal.cwt([1, 3, 2], signal.ricker, [1, 2]), abs(signal.cwt([1, 3], signal.morlet2, [1], w=3)), signal.morlet(3).real':
            [[[0.867325, 2.601975, 1.73465], [1.831054, 3.057637, 2.444345]], [[0.662866, 1.335645]], [0.0, 0.751123, 0.0]],
        'from scipy import signal; signal.firwin(3, 10, nyq=50), signal.step2(([1], [1, 1]), T=[0, 1])[1].round(5)':
            [[0.065096, 0.869809, 0.065096], [0.0, 0.63212]],
        'from scipy.interpolate import interp2d; f = interp2d([0, 1, 2], [1, 0], [[1, 2, 4], [5, 6, 9]]); f(0.5, 0.5), f([1.5, 9], [0, 0.5])':
            [[3.5], [[7.5, 9.0], [5.25, 6.5]]],
        'from scipy.interpolate import interp2d; x, y = np.meshgrid([0, 1, 2], [0, 1]); interp2d(x, y, x + y, fill_value=-1)([0.5, 7], 0.5)':
            [1.0, -1.0],
        'from scipy import stats; stats.binom_test(3, 10), stats.binom_test([3, 7], alternative="less"), stats.ttest_ind([1, 2], [3, 5], 0, False)[0]':
            [0.34375, 0.171875, -2.236068],
        'import scipy as sp; sp.array([1]), sp.exp(0), sp.pi, sp.sqrt(-4).imag, sp.trapz([1, 3])':
            [[1], 1.0, 3.141593, 2.0, 2.0],
        'from scipy import linalg as la; la.tril([[1, 2], [3, 4]]), la.kron(np.eye(1), 3 * np.eye(1)), la.solve([[2]], [4], sym_pos=True), la.eigh(np.eye(2), eigvals=(0, 0))[0]':
            [[[1, 0], [3, 4]], [[3.0]], [2.0], [1.0]],
        'from scipy import sparse; m = sparse.csr_matrix([[0, 2], [0, 0]]); m.A, m.H.A, sparse.csr_array(m).getrow(0).A':
            [[[0, 2], [0, 0]], [[0, 0], [2, 0]], [[0, 2]]],
        'from scipy.sparse.linalg import cg; cg(2 * np.eye(2), np.ones(2), tol=1e-9)[0]':
            [0.5, 0.5],
        'from scipy.ndimage.filters import uniform_filter1d; from scipy.ndimage.measurements import label; uniform_filter1d([0.0, 3, 0], 3), label([1, 0, 1])[1]':
            [[1.0, 1.0, 1.0], 2],
        'from scipy.optimize.minpack import curve_fit, fsolve; from scipy.stats.stats import pearsonr; from scipy.integrate.odepack import odeint; fsolve(lambda x: x - 2, 0)':
            [2.0],
        'from scipy.signal.signaltools import convolve; from scipy.interpolate.interpolate import interp1d, interp2d; from scipy.integrate.quadpack import quad; convolve([1], [2])':
            [2],
        'from scipy import special; special.sph_harm(1, 2, 0.3, 0.7).real, special.lpn(2, 0.5)[1], special.lpmn(1, 2, 0.5)[0], special.comb(4, 2, True)':
            [-0.363652, [0.0, 1.0, 1.5], [[1.0, 0.5, -0.125], [0.0, -0.866025, -1.299038]], 6],
        'from scipy.integrate import quad; from scipy.optimize import brentq; quad(lambda x: np.array([x]), 0, 1)[0], brentq(lambda x: np.array([x - 1]), 0, 3)':
            [0.5, 1.0],
        'from scipy.integrate import quad; quad(lambda x: x, 0, np.array([2.0]))[0]':
            2.0,
        'from scipy import special; special.factorial(3.0, exact=False), special.factorial(3.0, exact=True), special.comb(4.0, 2.0, exact=True)':
            [6.0, 6.0, 6],
        'from scipy.integrate import *; cumtrapz([1, 1], dx=2), trapz([1, 1]), round(romberg(lambda x: x * x, 0, 3, vec_func=True), 6)':
            [[2.0], 1.0, 9.0],
        'from scipy.ndimage import filters, morphology; filters.gaussian_filter1d([0.0, 1, 0], 1), morphology.binary_dilation([0, 1, 0])':
            [[0.296096, 0.407807, 0.296096], [True, True, True]],
        'from scipy import stats; stats.norm.interval(0.95), stats.chisquare([1, 3])[0], stats.pearsonr([1, 2, 3], [1, 2, 4])[0], stats.linregress(np.array([[0, 1, 2], [1, 3, 5]]))[0]':
            [[-1.959964, 1.959964], 1.0, 0.981981, 2.0],
        'from scipy import stats; stats.norm.interval(alpha=0.5)':
            [-0.67449, 0.67449],
        'from math import sqrt; from scipy import *; exp(zeros(1)), sqrt(4), max(0, -1), random.random() < 1':
            [[1.0], 2.0, 0, True],
    },
    "matplotlib": {
        'plt.cm.get_cmap("viridis", 4).N, plt.cm.get_cmap().name':
            [4, 'viridis'],
        'plt.register_cmap("mine", plt.get_cmap("jet", 3)); plt.get_cmap("mine").N':
            3,
        'plt.style.use("seaborn-whitegrid"); on = plt.rcParams["axes.grid"]; plt.style.use(["seaborn", "default"]); on':
            True,
        'with plt.style.context("seaborn-dark"): face = plt.rcParams["axes.facecolor"]\nface':
            '#EAEAF2',
        'plt.stem([1, 2], [3, 4], use_line_collection=True).markerline.get_ydata()':
            [3, 4],
        'plt.grid(b=True); plt.gca().grid(b=False, axis="y"); plt.gca().xaxis.get_gridlines()[0].get_visible()':
            True,
        'plt.boxplot([[1, 2]], labels=["a"]); plt.gca().get_xticklabels()[0].get_text()':
            'a',
        'plt.boxplot([[1, 2]], tick_labels=["a"], orientation="horizontal"); plt.gca().get_yticklabels()[0].get_text()':
            'a',
        'plt.plot([1], label="v"); len(plt.legend().legendHandles), plt.gca().xaxis.get_major_ticks()[0].label.get_visible()':
            [1, True],
        'x, y = np.meshgrid([0, 1], [0, 1]); plt.contour(x, y, x, [0.5]).collections[0].get_paths()[0].vertices[:, 0]':
            [0.5, 0.5],
        'plt.colorbar(plt.cm.ScalarMappable(plt.Normalize(0, 2))).vmax':
            2.0,
        'a, b = plt.subplots(2)[1]; a.get_shared_x_axes().join(a, b); a.get_shared_x_axes().joined(a, b)':
            True,
        'ax = plt.subplot(projection="3d"); ax.dist = 9; ax.w_xaxis is ax.xaxis, len(plt.figure().gca().plot_date([1], [2]))':
            [True, 1],
        'canvas = plt.figure(figsize=(1, 1), dpi=10).canvas; canvas.draw(); len(canvas.tostring_rgb())':
            300,
        'from pylab import *; grid(b=True); len(stem([1], use_line_collection=True))':
            3,
        'from mpl_toolkits.mplot3d import Axes3D; f = plt.figure(); ax = Axes3D(f, auto_add_to_figure=False); f.add_axes(ax); len(ax.plot([1], [1], [1]))':
            1,
        'plt.stem([1, 2], [1, 2], "r-", "ro", "k-").markerline.get_color(), len(plt.hist([1, 2], 2, None, True)[0])':
            ['r', 2],
        'plt.scatter([1], [1], 20, "r", "o"); plt.imshow(np.eye(2), "gray", None, "auto"); plt.gca().set_xlim(0, 1, True); 1':
            1,
        'plt.figure().gca(projection="3d").name, plt.figure() and plt.gca(polar=True).name':
            ['3d', 'polar'],
        'plt.gcf().canvas.set_window_title("v"); plt.gcf().canvas.manager.get_window_title()':
            'v',
        'plt.rcParams.update({"savefig.jpeg_quality": 9, "font.size": 7}); plt.rcParams["font.size"]':
            7.0,
    },
    "pandas": {
        't = pd.DataFrame(columns=["i", "r"]).append({"i": 1, "r": 2.5}, ignore_index=True); t.append(t).values, t.r.dtype.name':
            [[[1.0, 2.5], [1.0, 2.5]], 'float64'],
        'df.append({"v": 9, "w": 1.5}, ignore_index=True).values, df.v.append(df.v).index, df.append([{"v": 1, "w": 2}]).shape':
            [[[1.0, 1.0], [2.0, 'nan'], [3.0, 3.0], [9.0, 1.5]], [0, 1, 2, 0, 1, 2], [4, 2]],
        '[k for k, _ in df.iteritems()], list(df.v.iteritems())[0], df.applymap(abs).v, df.v.mad(), df.mad(), df.lookup([0], ["v"])':
            [['v', 'w'], [0, 1], [1, 2, 3], 0.666667, [0.666667, 1.0], [1]],
        'df.map(abs).v':
            [1, 2, 3],
        'df.w.fillna(method="ffill"), df.fillna(method="bfill").w, df.w.interpolate(method="pad"), df.w.pad()':
            [[1.0, 1.0, 3.0], [1.0, 3.0, 3.0], [1.0, 1.0, 3.0], [1.0, 1.0, 3.0]],
        'df.fillna(method="pad", inplace=True); df.w, df.v.replace(2, method="ffill"), df.v.is_monotonic, df.v.ravel()':
            [[1.0, 1.0, 3.0], [1, 1, 3], True, [1, 2, 3]],
        's = pd.Series([4, 5], ["a", "b"]); s[0], s[-1], s[[1]], df.iloc[0][1], df.apply(lambda row: row[0], axis=1)':
            [4, 5, [5], 1.0, [1.0, 2.0, 3.0]],
        'float(df.v[df.v == 2]), int(df.v[:1]), math.exp(df.v[:1] * 0)':
            [2.0, 1, 1.0],
        'df.loc[0, "v"] = 0.5; df.at[1, "v"] = 1.5; df.v':
            [0.5, 1.5, 3.0],
        's = pd.Series([1, 2]); s[0] = 0.5; t = pd.Series([1, 2]); t[t > 1] = 2.5; s, t':
            [[0.5, 2.0], [1.0, 2.5]],
        'df.loc[:, "v"] = df.v / 2; df.v':
            [0.5, 1.0, 1.5],
        'df.iloc[0] = [0.5, 0.5]; df.loc[df.v > 2, "v"] *= 1.5; df.v':
            [0.5, 2.0, 4.5],
        'df["k"] = "a"; df.loc[0, "k"] = 2.5; df["b"] = False; df.loc[0, "b"] = 1.5; df.k, df.b':
            [[2.5, 'a', 'a'], [1.5, False, False]],
        'df["k"] = list("aab"); df.mean(), df.groupby("k").mean().v, df.corr().shape, df.groupby("k")["v", "w"].sum().v':
            [[2.0, 2.0], [1.5, 3.0], [2, 2], [3, 3]],
        'df["k"] = list("aab"); df.groupby("v").mean().shape, df.drop("k", 1).shape, df.set_index("k").sum(level=0).v':
            [[3, 1], [3, 2], [3, 3]],
        's = pd.Series(1, pd.date_range("2020", periods=4, freq="500L")); s.resample("1S").sum(), s.rolling("1S").sum(), s.first("1S")':
            [[2, 2], [1.0, 2.0, 2.0, 2.0], [1, 1]],
        'pd.date_range("2020", periods=2, freq="M").day, pd.date_range("2020", periods=2, freq="H").hour, pd.Timedelta("1H").seconds, pd.to_timedelta(2, unit="T").seconds':
            [[31, 29], [0, 1], 3600, 120],
        's = pd.Series(1, pd.date_range("2020", periods=2, freq="30T")); s.groupby(pd.Grouper(freq="H")).sum(), s.index.floor("H").minute':
            [[2], [0, 0]],
        'pd.read_csv(io.StringIO("a  b\\n1 2"), delim_whitespace=True).b, pd.read_csv(io.StringIO("a\\n1\\n2,3"), squeeze=True, error_bad_lines=False)':
            [[2], [1]],
        'pd.Index([1.0, 2.0]).get_loc(1.9, method="nearest"), pd.value_counts([1, 1]), pd.Float64Index([1]), pd.unique([1, 1])':
            [1, [2], [1.0], [1]],
        'pd.set_option("mode.chained_assignment", None); pd.to_numeric(pd.Series(["a"]), errors="ignore")':
            ['a'],
        'df.sort_values("v", 0, False).v, df.mean(0), df.sum(1), df.v.between(1, 3, inclusive=False), df.dropna(0).shape':
            [[3, 2, 1], [2.0, 2.0], [2.0, 2.0, 6.0], [False, True, False], [2, 2]],
        'df.groupby(df.v > 1).w.fillna(method="bfill"), df.w.pct_change(fill_method="ffill").iloc[2], df.swapaxes(0, 1).shape':
            [[1.0, 3.0, 3.0], 2.0, [2, 3]],
        'df["r"] = 0\nfor i, row in df.iterrows(): df.loc[i, "r"] = row["v"] / 2\ndf.r':
            [0.5, 1.0, 1.5],
        'df["r"] = 0; df.iloc[:, 2] = [0.5, 1, 2]; df.iat[0, 0] = 0.25; df.loc[3] = [0.5, 1, 2]; df.values':
            [[0.25, 1.0, 0.5], [2.0, 'nan', 1.0], [3.0, 3.0, 2.0], [0.5, 1.0, 2.0]],
        'df.v[:, None].shape, df.rolling(2, axis=1).sum().shape, df.groupby([0, 0], axis=1).sum().shape':
            [[3, 1], [3, 2], [3, 1]],
    },
    "python": {
        'list(itertools.batched("abc", 2)), math.sumprod([1, 2], [3, 4]), math.fma(2, 3, 4), math.cbrt(-27), math.exp2(3)':
            [[['a', 'b'], ['c']], 11, 10.0, -3.0, 8.0],
        'random.binomialvariate(100, 1), 400 < random.binomialvariate(1000, 0.5) < 600, (3).is_integer()':
            [100, True, True],
        'from typing import override, Self; from datetime import UTC; override(abs)(-1), str(UTC)':
            [1, 'UTC'],
        'import copy, collections; copy.replace(collections.namedtuple("P", "a b")(1, 2), b=3)':
            [1, 3],
        'random.sample({7}, 1), random.randrange(1.0), random.randint(2.0, 2.0), inspect.getargspec(lambda a, b=1: 0).args':
            [[7], 0, 2, ['a', 'b']],
        'from dataclasses import *\n@dataclass\nclass P:\n    a: np.ndarray = np.ones(1)\n    b: np.ndarray = field(default=np.zeros(1))\nP().a, P().b, P(2).a':
            [[1.0], [0.0], 2],
        'import statistics as st; st.fmean([1, 3], weights=[3, 1]), st.correlation([1, 2, 9], [1, 5, 6], method="ranked")':
            [1.5, 1.0],
        'def fma(): return 1\nfrom math import *\nfma(), sumprod([2], [3])':
            [1, 6],
        'import dataclasses as dc\n@dc.dataclass\nclass A: x: int = 1\n@dc.dataclass\nclass B: a: A = A()\nB().a.x':
            1,
        'x = [3, 1, 2]; random.shuffle(x, lambda: 0.0); x, random.sample({1: 2}.keys(), 1)':
            [[1, 2, 3], [1]],
    },
    "numba": {
        'a = np.array([1.0, 3.0]); njit(lambda a: (np.trapz(a), np.Inf, a.ptp()))(a)':
            [2.0, 'inf', 2.0],
        'njit(lambda a: (np.asfarray(a), np.zeros(1, np.float_), np.math.exp(0)))(np.arange(2))':
            [[0.0, 1.0], [0.0], 1.0],
        'njit(lambda a: (np.sum(a), np.array([2])))(np.arange(2))':
            [1, [2]],
    },
}
# fmt: on
STILL_ERRORS = {
    "float(np.ones(2))": "TypeError",
    "v = np.zeros(2); v[0] = np.ones(2)": "ValueError",
    "bool(np.ones(2))": "ValueError",
    "np.no_such_name": "AttributeError",
    "np.ndarray.anything = 1": "TypeError",
    "np.sum([1], keepdim=True)": "TypeError",
    "df.v[-1]": "KeyError",
    "pd.Series([1], ['a'])[3]": "IndexError",
    "plt.style.use('seaborn-nothing')": "OSError",
    "plt.rcParams['no.such.key'] = 1": "KeyError",
    "import dataclasses as dc\n@dc.dataclass\nclass A: x: list = []\nA": "ValueError",
}
RUNNER = """
import ast, math

def plain(value):
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, (list, tuple)):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return round(value, 6) if math.isfinite(value) else str(value)
    return value

def value_of(snippet):
    names = {"__name__": "__main__"}
    exec(SETUP, names)
    *first, last = ast.parse(snippet).body
    try:
        exec(compile(ast.Module(first, []), "snippet", "exec"), names)
        if not isinstance(last, ast.Expr):
            return exec(ast.unparse(last), names)
        return plain(eval(ast.unparse(last), names))
    except Exception as error:
        return type(error).__name__
"""
PLOTS = "import matplotlib.pyplot as plt; plt.close('all')"
TABLES = "import pandas as pd; df = pd.DataFrame({'v': [1, 2, 3], 'w': [1.0, None, 3.0]})"
SETUP = {
    "matplotlib": PLOTS,
    "pandas": TABLES,
    "numpy": TABLES,
    "numba": "from numba import njit",
}


def assert_values(mark, snippets, setup):
    setup = f"import inspect, io, itertools, math, random, numpy as np\n{setup}"
    result = mark(
        f"SETUP, SNIPPETS = {setup!r}, {snippets!r}",
        RUNNER,
        "WRONG = [(got, s) for s, value in SNIPPETS.items() if (got := value_of(s)) != value]",
        rheobase_that("assert not WRONG, WRONG"),
        cpu_seconds=60,
    )
    assert verdict(result).status == "passed", verdict(result).diagnosis


@pytest.mark.parametrize("library", SNIPPETS)
def test_code_for_another_version_has_its_value(mark, library):
    assert_values(mark, SNIPPETS[library], SETUP.get(library, ""))


def test_what_is_an_error_in_every_version_remains_one(mark):
    assert_values(mark, STILL_ERRORS, f"{PLOTS}\n{TABLES}")
