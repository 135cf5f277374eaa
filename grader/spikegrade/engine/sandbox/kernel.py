"""The student's side: a stand-in for the Jupyter kernel that runs statements and calls answers.

Student code shares this process and can subvert all of it. That gains nothing, since the expected
values are elsewhere and the supervisor enforces the limits.
"""

import builtins
import contextlib
import errno
import itertools
import linecache
import marshal
import operator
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
from .arguments import Binding, bind, signature_text
from .calling import CappedOutput, call_answer, reseed, seeded, tight_solvers
from .framing import read_frame, write_frame
from .helper_loading import ENTRY, HelperLoader
from .limits import MEGABYTE, Limits
from .surroundings.imports import ImportWatch
from .surroundings.libraries import adapt_libraries, forgive_deprecations
from .surroundings.paths import StudentPaths
from .surroundings.rehearsal import rehearse
from .surroundings.shell import Inert, Shell, replace_os_system

if sys.platform != "win32":
    import resource

READY = b"ready"
STEP = "__step__"  # what edited code calls in each loop and function; it raises when none are left
Statements = list[tuple[bytes, list[str]]]  # compiled, each with the answers that it may define
Helpers = dict[str, list[tuple[int, bytes]]]
Version = tuple[Statements, Helpers]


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
        self.frozen: dict[str, Callable[..., Any]] = {}
        self.sources = job["sources"]
        self.helpers = HelperLoader(job["helpers"], self._halt, self._fault)
        self.imports = ImportWatch(self._is_students)
        vars(builtins).update(
            {ENTRY: self.helpers},
            display=Inert(),
            get_ipython=Shell(),
            input=_no_input,
            exit=sys.exit,
            quit=sys.exit,
        )
        sys.modules.update(dict.fromkeys(job["inert_modules"], Inert()))
        if job["only_packages"] is not None:
            rehearse(self.folder, job["packages"])
            self.imports.hide_all_but(job["only_packages"])
        StudentPaths(self.folder).install()
        replace_os_system()
        sys.argv = [""]
        sys.path[:0] = [str(self.folder), *job["packages"]]
        sys.path += [str(self.folder / name) for name in job["folders"]]
        sys.dont_write_bytecode = True
        warnings.simplefilter("ignore")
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
            self.frozen[question] = _with_present_globals(
                self.answers[question][-1], self.namespace
            )
            return {"missing": True}
        results: list[Any] = []
        reseed(question)
        with self._answers_restored(question):
            try:
                with self.timer:
                    function, binding = self._answer(question, list(every_call[0]))
                    for inputs in every_call:
                        results.append(self._result(function, binding, inputs))
            except BaseException as error:
                return {"fault": self._fault(error), "halt": self._halt(error) or "crash"}
        return {"results": results, "binding": binding and vars(binding)}

    def retry(
        self, question: str, versions: list[Version], calls: bytes, steps: int, seconds: float
    ) -> dict[str, Any]:
        """Call the answer in each edited version. Running out of steps or time ends only that."""
        replies = []
        for version in versions:
            self.timer = CpuTimer(min(seconds, self.limits.cpu_seconds))
            allowed = itertools.repeat(None, steps)
            vars(builtins)[STEP] = allowed.__next__
            reply = self._call_edited(question, *version, calls)
            left = operator.length_hint(allowed)
            is_stopped = reply.get("halt") or not left
            replies.append({**({"stopped": True} if is_stopped else reply), "steps": steps - left})
        return {"replies": replies}

    def _call_edited(
        self, question: str, statements: Statements, helpers: Helpers, calls: bytes
    ) -> dict[str, Any]:
        if helpers:
            self.helpers.replace(helpers)
        for statement in statements:
            if (reply := self.run(*statement)).get("halt"):
                return reply
        self.answers = {name: bound[-3:] for name, bound in self.answers.items()}
        return self.call(question, calls)

    def _answer(self, question: str, names: list[str]) -> tuple[Callable[..., Any], Binding | None]:
        """`rate = interp1d(...)` reuses the name; it does not replace the answer."""

        def fit(candidate: tuple[Callable[..., Any], Binding | None]) -> int:
            function, binding = candidate
            if binding is None or isinstance(function, type):
                return 0
            is_loose = binding.guessed and not hasattr(function, "__code__")
            return 1 if binding.dropped or is_loose else 2

        return max(((f, bind(f, names)) for f in self.answers[question][::-1]), key=fit)

    def _result(
        self, function: Callable[..., Any], binding: Binding | None, inputs: dict[str, Any]
    ) -> dict[str, Any]:
        try:
            return {"value": call_answer(function, binding, inputs)}
        except BaseException as error:
            if self._halt(error):
                raise
            fault = self._fault(error)
            if isinstance(error, TypeError) and binding is None:
                fault["signature"] = signature_text(function)
            return {"fault": fault}
        finally:
            pyplot = sys.modules.get("matplotlib.pyplot")
            if pyplot is not None and pyplot.get_fignums():
                pyplot.close("all")

    @contextlib.contextmanager
    def _answers_restored(self, question: str) -> Iterator[None]:
        """One answer may call another whose name has since been reused."""
        restored = {
            name: bound[-1]
            for name, bound in self.answers.items()
            if not callable(self.namespace.get(name))
        }
        restored |= {name: function for name, function in self.frozen.items() if name != question}
        reused = {name: self.namespace.get(name) for name in restored}
        self.namespace.update(restored)
        yield
        self.namespace.update(reused)

    def _is_students(self, file: str) -> bool:
        path = self.folder / file
        return file in self.sources or (
            path.is_relative_to(self.folder) and os.access(path, os.F_OK)
        )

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
        self.imports.note(error)
        places, frames = [], []
        trace = error.__traceback__
        while trace is not None:
            places.append((trace.tb_frame.f_code.co_filename, trace.tb_lineno or 0))
            trace = trace.tb_next
        for file, line in reversed(places):  # only the last is named: a recursion has a thousand
            if self._is_students(file):
                frames = [[(self.folder / file).relative_to(self.folder).as_posix(), line]]
                break
        try:
            message = str(error).replace(f"{self.folder}{os.sep}", "")
        except Exception:
            message = ""
        return {"type": type(error).__name__, "message": message[:600], "frames": frames}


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
    adapt_libraries()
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
        if not job["stays"]:
            jobs.close()
        until_exit = contextlib.ExitStack()
        try:
            kernel = _Kernel(job)
            until_exit.enter_context(seeded())
            if job["tight"]:
                until_exit.enter_context(tight_solvers())
            if job["old_meanings"]:
                versions.restore_old_meanings()
        except Exception as error:
            write_frame(replies, repr(error).encode())
            raise
        write_frame(replies, READY)
        later = (
            map(marshal.loads, iter(lambda: read_frame(jobs) or b"", b"")) if job["stays"] else ()
        )
        for kind, *arguments in itertools.chain(job["steps"], later):
            reply = getattr(kernel, kind)(*arguments)
            forgive_deprecations()
            reply |= {"unfound": kernel.imports.take(), "helper_faults": kernel.helpers.take()}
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
