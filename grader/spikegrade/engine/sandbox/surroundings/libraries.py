"""Libraries that expect a screen, a compiler or processes of their own."""

import logging
import os
import sys
import threading
import warnings
from functools import cache
from typing import Any

from ..import_hooks import after_import

_OF_OUR_VERSIONS = (DeprecationWarning, PendingDeprecationWarning, FutureWarning)


def _nothing(*_: Any, **__: Any) -> None:
    pass


@cache
def adapt_libraries() -> None:
    after_import("matplotlib", _without_backends)
    after_import("matplotlib.pyplot", _without_screen)
    after_import("multiprocessing", _without_processes)
    after_import("concurrent.futures", _without_process_executor)
    after_import("shutil", _without_file_modes)
    after_import("brian2", _without_compiler)
    after_import("tqdm.std", _without_bars)
    after_import("tqdm.notebook", _without_widget_bars)
    os.environ["JOBLIB_MULTIPROCESSING"] = "0"
    # What libraries say about this machine and its versions is not the student's output.
    warnings.showwarning = _nothing
    logging.lastResort = logging.NullHandler()


def forgive_deprecations() -> None:
    """Even where the student has turned warnings into errors: theirs was another version."""
    for category in _OF_OUR_VERSIONS:
        warnings.simplefilter("ignore", category)


def _without_backends(matplotlib: Any) -> None:
    matplotlib.use = _nothing  # a helper module may ask for its author's window system
    matplotlib.rcParams.validate["text.usetex"] = lambda _: False  # there is no LaTeX to run
    logging.getLogger("matplotlib").setLevel(logging.CRITICAL)


def _without_screen(pyplot: Any) -> None:
    pyplot.switch_backend("agg")
    waits = ("pause", "show", "switch_backend", "waitforbuttonpress", "ion")
    replacements = dict.fromkeys(waits, _nothing)
    for module in filter(None, map(sys.modules.get, ("matplotlib.pylab", "pylab"))):
        vars(module).update(replacements)
    vars(pyplot).update(replacements)
    pyplot.Figure.show = _nothing


def _without_processes(multiprocessing: Any) -> None:
    """A pool has one thread, so that tasks draw their random numbers in a fixed order."""

    def threaded(name: str) -> Any:
        def make(*arguments: Any, **keywords: Any) -> Any:
            from multiprocessing import dummy

            return getattr(dummy, name)(*arguments, **keywords)

        return make

    def pool(processes: Any = None, initializer: Any = None, initargs: Any = (), **_: Any) -> Any:
        return threaded("Pool")(1, initializer, initargs)

    names = ("Queue", "JoinableQueue", "RLock", "Event", "Semaphore")
    replacements = {name: threaded(name) for name in names}
    replacements |= {"Pool": pool, "Lock": threading.Lock, "Manager": _Manager}
    for name, replacement in replacements.items():
        setattr(multiprocessing, name, replacement)
        setattr(multiprocessing.context.BaseContext, name, staticmethod(replacement))
    multiprocessing.Process = _Process
    multiprocessing.get_context = lambda method=None: multiprocessing
    multiprocessing.set_start_method = _nothing


class _Process(threading.Thread):
    pid, exitcode = None, 0
    terminate = close = _nothing


class _Manager:
    dict, list = dict, list
    shutdown = __exit__ = _nothing

    def __enter__(self) -> "_Manager":
        return self

    def __getattr__(self, name: str) -> Any:
        return getattr(sys.modules["multiprocessing"], name)


def _without_process_executor(futures: Any) -> None:
    class ProcessPoolExecutor(futures.ThreadPoolExecutor):
        def __init__(
            self,
            max_workers: Any = None,
            mp_context: Any = None,
            initializer: Any = None,
            initargs: Any = (),
            **_: Any,
        ) -> None:
            super().__init__(1, initializer=initializer, initargs=initargs)

    futures.ProcessPoolExecutor = ProcessPoolExecutor


def _without_file_modes(shutil: Any) -> None:
    """The sandbox lets nobody set a file's mode or times, and a copy does not need them."""
    shutil.copymode = shutil.copystat = _nothing


def _without_compiler(brian2: Any) -> None:
    """Every way to generate code leads to numpy's."""
    numpy_code = brian2.codegen.runtime.numpy_rt.NumpyCodeObject
    sys.modules["brian2.devices.device"].Device.code_object_class = lambda *_, **__: numpy_code
    brian2.prefs.codegen.target = "numpy"
    brian2.set_device = _nothing
    logging.getLogger("brian2").handlers.clear()
    logging.getLogger("py.warnings").handlers.clear()


def _without_bars(tqdm: Any) -> None:
    """A bar for each call would fill the student's output, and cost them time."""
    start = tqdm.tqdm.__init__
    tqdm.tqdm.__init__ = lambda *arguments, **keywords: start(
        *arguments, **keywords | {"disable": True}
    )
    tqdm.tqdm.monitor_interval = 0


def _without_widget_bars(notebook: Any) -> None:
    notebook.tqdm = notebook.tqdm_notebook = notebook.std_tqdm
