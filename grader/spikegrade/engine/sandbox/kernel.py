"""The student's side: a stand-in for the Jupyter kernel that runs statements and calls answers.

Student code shares this process and can subvert all of it. That gains nothing, since the expected
values are elsewhere and the supervisor enforces the limits.
"""

import builtins
import contextlib
import errno
import linecache
import marshal
import os
import sys
import types
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, BinaryIO, NoReturn

from ..cpu_timer import CpuTimer
from ..serialization import MAX_JSON_BYTES, json_size, pack, unpack
from . import versions
from .calling import CappedOutput, call_answer, mismatched_signature, reseed, seeded, tight_solvers
from .framing import read_frame, write_frame
from .limits import MEGABYTE, Limits

if sys.platform != "win32":
    import resource

READY = b"ready"


class _Inert:
    """Accepts any use and does nothing: IPython's shell, and the student's checker."""

    def __getattr__(self, name: str) -> "_Inert":
        if name.startswith("__"):
            raise AttributeError(name)
        return self

    def __call__(self, *arguments: Any, **keywords: Any) -> "_Inert":
        return self


def _no_input(prompt: str = "") -> NoReturn:
    raise EOFError("nobody is there to answer input() during grading")


class _Kernel:
    def __init__(self, job: dict[str, Any]) -> None:
        self.limits = Limits(**job["limits"])
        self.folder = Path.cwd()
        self.answers: dict[str, list[Callable[..., Any]]] = {}
        self.output = sys.stdout = sys.stderr = CappedOutput(self.limits.printed_kb * 1024)
        self.timer = CpuTimer(self.limits.cpu_seconds)
        main = sys.modules["__main__"] = types.ModuleType("__main__")
        self.namespace = main.__dict__
        self.namespace["__file__"] = str(self.folder / "notebook.py")
        vars(builtins).update(
            display=_Inert(), get_ipython=_Inert(), input=_no_input, exit=sys.exit, quit=sys.exit
        )
        sys.modules.update(dict.fromkeys(job["inert_modules"], _Inert()))
        sys.argv = [""]
        sys.path.insert(0, str(self.folder))
        sys.path += [str(self.folder / name) for name in job["folders"]]
        sys.dont_write_bytecode = True
        warnings.simplefilter("ignore")
        self.sources = job["sources"]
        for name, text in self.sources.items():
            linecache.cache[name] = (len(text), None, text.splitlines(True), name)
        _set_limits(self.limits)

    def run(self, code: bytes, may_define: list[str]) -> dict[str, Any]:
        before = {name: self.namespace.get(name) for name in may_define}
        reply: dict[str, Any] = {}
        try:
            with self.timer:
                exec(marshal.loads(code), self.namespace)
        except BaseException as error:
            reply = {"fault": self._fault(error), "halt": self._halt(error)}
        found = {name: self.namespace.get(name) for name in may_define}
        defined = {k: v for k, v in found.items() if callable(v) and v is not before[k]}
        for name, value in defined.items():
            is_def = getattr(getattr(value, "__code__", None), "co_name", "") == name
            earlier = [] if is_def else self.answers.get(name, [])
            self.answers[name] = [*earlier, value]
        return {**reply, "defined": list(defined)}

    def call(self, question: str, calls: bytes) -> dict[str, Any]:
        """With no calls, the answer keeps the present globals for others that call it later."""
        if question not in self.answers:
            return {"missing": True}
        if not (every_call := unpack(calls)):
            self.namespace[question] = _with_present_globals(
                self.answers[question][-1], self.namespace
            )
            return {"missing": True}
        function = self._answer(question, every_call[0])
        results: list[Any] = []
        reseed(question)
        with self._answers_restored():
            try:
                with self.timer:
                    for inputs in every_call:
                        results.append(self._result(function, inputs))
            except BaseException as error:
                return {"fault": self._fault(error), "halt": self._halt(error) or "crash"}
        return {"results": results}

    def _answer(self, question: str, inputs: dict[str, Any]) -> Callable[..., Any]:
        """`rate = interp1d(...)` reuses the name; it does not replace the answer."""
        bound = self.answers[question]
        fitting = (
            f for f in bound[::-1] if not (isinstance(f, type) or mismatched_signature(f, inputs))
        )
        return next(fitting, bound[-1]) if len(bound) > 1 else bound[0]

    def _result(self, function: Callable[..., Any], inputs: dict[str, Any]) -> dict[str, Any]:
        try:
            return {"value": call_answer(function, inputs)}
        except BaseException as error:
            if self._halt(error):
                raise
            fault = self._fault(error)
            if isinstance(error, TypeError):
                fault["signature"] = mismatched_signature(function, inputs)
            return {"fault": fault}
        finally:
            pyplot = sys.modules.get("matplotlib.pyplot")
            if pyplot is not None and pyplot.get_fignums():
                pyplot.close("all")

    @contextlib.contextmanager
    def _answers_restored(self) -> Iterator[None]:
        """One answer may call another whose name has since been reused for a result."""
        reused = {k: self.namespace.get(k) for k in self.answers}
        reused = {k: value for k, value in reused.items() if not callable(value)}
        self.namespace.update({name: self.answers[name][-1] for name in reused})
        yield
        self.namespace.update(reused)

    def _halt(self, error: BaseException) -> str | None:
        """Why this process cannot be trusted to go on, if so."""
        if self.timer.expired:
            return "cpu"
        if isinstance(error, MemoryError):
            return "memory"
        if isinstance(error, OSError) and error.errno == errno.EFBIG:
            return "disk"
        return None

    def _fault(self, error: BaseException) -> dict[str, Any]:
        frames = []
        trace = error.__traceback__
        while trace is not None:
            code = trace.tb_frame.f_code
            path = self.folder / code.co_filename
            if code.co_filename in self.sources or (
                path.is_relative_to(self.folder) and path.is_file()
            ):
                frames.append([path.relative_to(self.folder).as_posix(), trace.tb_lineno or 0])
            trace = trace.tb_next
        try:
            message = str(error).replace(f"{self.folder}{os.sep}", "")
        except Exception:
            message = ""
        return {"type": type(error).__name__, "message": message[:600], "frames": frames[-1:]}


def _with_present_globals(function: Callable[..., Any], namespace: dict[str, Any]) -> Any:
    earlier = dict(namespace)

    def with_frozen_globals(*arguments: Any, **keywords: Any) -> Any:
        later = dict(namespace)
        namespace.update(earlier)
        try:
            return function(*arguments, **keywords)
        finally:
            namespace.update(later)

    return with_frozen_globals


def _set_limits(limits: Limits) -> None:
    if sys.platform == "win32":
        return
    caps = {resource.RLIMIT_CORE: 0, resource.RLIMIT_FSIZE: limits.written_mb * MEGABYTE}
    if sys.platform == "linux":
        caps[resource.RLIMIT_NOFILE] = 128
        caps[resource.RLIMIT_AS] = _address_space + limits.memory_mb * MEGABYTE
    for kind, cap in caps.items():
        hard = resource.getrlimit(kind)[1]
        cap = cap if hard == resource.RLIM_INFINITY else min(cap, hard)
        resource.setrlimit(kind, (cap, cap))


_address_space = 0


def prepare() -> None:
    """Adapt the libraries, and note the memory that they take, which is not the student's."""
    global _address_space
    versions.restore_names()
    if sys.platform == "linux":
        pages = int(Path("/proc/self/statm").read_text().split()[0])
        _address_space = pages * os.sysconf("SC_PAGE_SIZE")


def silence_descriptors() -> None:
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1, 2):
        os.dup2(nowhere, descriptor)
    os.close(nowhere)


def serve(jobs: BinaryIO, replies: BinaryIO) -> NoReturn:
    """Answer one job's steps in order, a message for each, then end the process."""
    leave = os._exit
    try:
        write_frame(replies, READY)
        job = marshal.loads(read_frame(jobs) or b"")
        jobs.close()
        try:
            kernel = _Kernel(job)
        except Exception as error:
            write_frame(replies, repr(error).encode())
            raise
        write_frame(replies, READY)
        if job["old_meanings"]:
            versions.restore_old_meanings()
        until_exit = contextlib.ExitStack()
        until_exit.enter_context(seeded())
        if job["tight"]:
            until_exit.enter_context(tight_solvers())
        for kind, *arguments in job["steps"]:
            reply = kernel.run(*arguments) if kind == "run" else kernel.call(*arguments)
            message = pack({**reply, "printed": kernel.output.take()})
            too_long = len(message) > kernel.limits.returned_mb * MEGABYTE
            if too_long or json_size(message) > MAX_JSON_BYTES:
                message = pack({"halt": "size"})
            write_frame(replies, message)
            if reply.get("halt"):
                break
    finally:
        leave(0)


def serve_standard_streams() -> NoReturn:
    jobs, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    silence_descriptors()
    prepare()
    serve(jobs, replies)
