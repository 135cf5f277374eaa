"""What the analysis takes on trust about builtins and well-known libraries."""

import ast
import builtins
from collections.abc import Iterable, Iterator


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


BUILTINS = frozenset(dir(builtins)) | _words("display get_ipython exit quit __file__")
PLOTTING = _words("matplotlib pylab seaborn plotly IPython ipywidgets mpl_toolkits")
# Their functions leave arguments alone, except those in IN_PLACE and where `out=` is given.
LIBRARIES = PLOTTING | _words(
    "numpy scipy numba pandas sympy tqdm math cmath random statistics fractions decimal time sys "
    "os warnings builtins itertools functools collections dataclasses typing contextlib copy "
    "pathlib json re enum"
)
IN_PLACE = _words(
    "copyto put putmask put_along_axis place fill_diagonal shuffle at nan_to_num "
    "setattr delattr next"
)
# Given numbers, these return a number.
ARITHMETIC = _words(
    "float int abs min max round len str bool complex range sum exp log log10 sqrt sin cos "
    "ceil floor"
)
# These return something new that shares nothing with their arguments.
FRESH = (ARITHMETIC - {"min", "max", "sum"}) | _words(
    "zeros ones empty full zeros_like ones_like empty_like full_like arange linspace logspace "
    "diff cumsum mean std where deepcopy print isinstance"
)
# Methods that change neither their object nor their arguments, unless a student's class has them.
READING_METHODS = _words(
    "copy get items keys values index count format join split sum mean std min max any all "
    "astype reshape ravel flatten tolist item plot scatter hist imshow step axhline axvline "
    "hlines vlines fill_between legend set set_title set_xlabel set_ylabel set_xlim set_ylim"
)
ADDING_METHODS = _words("append extend insert add update setdefault sort reverse clear fill pop")
# Called on a library for their effect on all later code: sys.path.append, np.seterr.
SWITCHES = _words("chdir setrecursionlimit seterr filterwarnings simplefilter setcontext")
SETTINGS = SWITCHES | _words("append insert extend update setdefault")
FILE_WRITERS = _words(
    "open save savez savez_compressed savetxt savemat tofile to_csv to_json to_pickle to_excel "
    "to_sql to_hdf to_parquet ExcelWriter dump write writelines writerow writerows write_text "
    "write_bytes close mkdir makedirs extract extractall copyfile touch execute executemany "
    "executescript commit"
)
# A writer is among them, since it needs its folder.
FILE_READERS = FILE_WRITERS - {"close"} | _words(
    "load loadtxt loadmat genfromtxt fromfile memmap "
    "ExcelFile exists isfile isdir is_file "
    "is_dir listdir iterdir glob savefig imread imsave chdir import_module run_path"
)
# Any call on these may read or change files.
FILE_PACKAGES = _words("shutil sqlite3 zipfile tarfile gzip shelve tempfile openpyxl h5py")


def imported_modules(nodes: Iterable[ast.AST]) -> Iterator[tuple[str, str]]:
    """(name bound, top-level package) for each import among the nodes."""
    for node in nodes:
        if isinstance(node, ast.Import):
            for alias in node.names:
                package = alias.name.partition(".")[0]
                yield alias.asname or package, package
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                yield alias.asname or alias.name, (node.module or "").partition(".")[0]


def root_name(node: ast.AST) -> str:
    """`a` of a.b[0].c(), or "" where it is no name."""
    while isinstance(node, ast.Attribute | ast.Subscript | ast.Starred | ast.Call):
        node = node.func if isinstance(node, ast.Call) else node.value
    return node.id if isinstance(node, ast.Name) else ""


def called_name(call: ast.Call) -> str:
    return getattr(call.func, "attr", None) or getattr(call.func, "id", "")
