"""How numba compiles a kernel. This, `lowering` and `fingerprints` alone know numba's insides.

Left alone, numba optimises and builds each function by itself, and again inside every caller. Here
a kernel that another calls is only translated. The one that Python calls is then built as one
program, which is quicker to do, and lets LLVM drop the arrays that a callee does not use.
"""

import fcntl
import gc
import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from typing import Any

from llvmlite.binding import Linkage
from numba.core import compiler, config, types
from numba.core.caching import IndexDataCacheFile, NullCache
from numba.core.codegen import JITCodeLibrary, get_host_cpu_features
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from routing.graph import lowering
from routing.graph.fingerprints import digest, of_type, of_value

_RECIPE = inspect.getsource(sys.modules[__name__]), inspect.getsource(lowering)

# On many Intel processors a vector gather takes several times as long as the loads it stands for.
if config.CPU_FEATURES is None and "+avx2" in get_host_cpu_features():
    config.CPU_FEATURES = f"{get_host_cpu_features()},+prefer-no-gather"


def compiled(function: Callable[..., Any], allocates: bool) -> Any:
    if config.DISABLE_JIT:
        return function
    options = {"nopython": True, "nogil": True, "no_cfunc_wrapper": True, "_nrt": allocates}
    return _Entry(function, targetoptions=options)


class _Entry(CPUDispatcher):
    """A kernel as Python calls it."""

    def __init__(self, function: Callable[..., Any], targetoptions: dict[str, bool]) -> None:
        super().__init__(function, targetoptions=targetoptions, pipeline_class=_ProgramCompiler)
        if config.CACHE_DIR:
            self._cache = _Cache(self)

    def compile(self, arguments: tuple[Any, ...]) -> Any:
        """Of the processes that lack it, one compiles it and the others wait for that."""
        if arguments in self.overloads:
            return self.overloads[arguments].entry_point
        with ExitStack() as stack:
            if isinstance(self._cache, _Cache):
                with suppress(OSError):
                    lock = f"{config.CACHE_DIR}/{self._cache.name(arguments)}.lock"
                    fcntl.flock(stack.enter_context(open(lock, "a")), fcntl.LOCK_EX)  # noqa: PTH123
            with _collector_paused():
                return super().compile(arguments)

    @cached_property
    def _numba_type_(self) -> Any:
        """What another kernel sees in its place."""
        self._callee = _Callee(self.py_func, targetoptions=self.targetoptions)
        return types.Dispatcher(self._callee)


class _Callee(CPUDispatcher):
    def get_call_template(self, given: Any, named: Any) -> Any:
        """numba would compile it anew for each constant, and each width of integer."""
        return super().get_call_template([*map(_general, given)], named)

    @global_compiler_lock
    def compile(self, arguments: tuple[Any, ...]) -> Any:
        if arguments not in self.overloads:
            flags = compiler.Flags()
            self.targetdescr.options.parse_as_flags(flags, self.targetoptions)
            flags.no_compile = flags.no_cpython_wrapper = True
            library = _Translation(self.targetctx.codegen(), self.__name__)
            contexts = self.typingctx, self.targetctx
            result = compiler.compile_extra(
                *contexts, self.py_func, arguments, None, flags, {}, library, lowering.Compiler
            )
            self.overloads[arguments] = result._replace(entry_point=library)
            self.targetctx.insert_user_function(library, result.fndesc, [library])
        return self.overloads[arguments].entry_point


class _Library(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """numba would also set up its passes for each function that is only declared."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)


class _Translation(_Library):
    def finalize(self) -> None:
        for function in self.get_defined_functions():
            if function.linkage == Linkage.external:
                function.linkage = Linkage.weak_odr  # Helpers of numba's own may stand twice.
        self._finalized = True


class _Program(_Library):
    _linking_libraries: list[Any]

    def finalize(self) -> None:
        self._exported = {function.name for function in self.get_defined_functions()}
        waiting, linked = self._linking_libraries[::-1], {}
        while waiting:
            if (library := waiting.pop()) not in linked:
                linked[library] = isinstance(library, _Translation)
                if linked[library]:
                    self._final_module.link_in(library._final_module, preserve=True)
                    waiting += library._linking_libraries
        self._linking_libraries = [library for library, is_done in linked.items() if not is_done]
        super().finalize()

    def _optimize_final_module(self) -> None:
        for function in self.get_defined_functions():
            if function.name.startswith("_ZN") and function.name not in self._exported:
                function.linkage = Linkage.internal
        super()._optimize_final_module()


class _ProgramCompiler(lowering.Compiler):
    def __init__(self, typing: Any, target: Any, _: None, *rest: Any) -> None:
        program = _Program(target.codegen(), "kernel")
        program.enable_object_caching()
        super().__init__(typing, target, program, *rest)


class _Cache(NullCache):
    """numba's own would miss a change to a callee, and be emptied by any edit to the file."""

    def __init__(self, entry: _Entry) -> None:
        self._entry = entry

    def load_overload(self, arguments: Any, target: Any) -> Any:
        target.refresh()
        stored = self._file(arguments).load(0)
        return stored and compiler.CompileResult._rebuild(target, *stored)

    def save_overload(self, arguments: Any, result: Any) -> None:
        assert not result.library.has_dynamic_globals, "It would hold an address of this process."
        with suppress(OSError):  # The folder may have been deleted.
            self._file(arguments).save(0, result._reduce())

    def name(self, arguments: Any) -> str:
        machine = sys.version, self._entry.targetctx.codegen().magic_tuple()
        facts = _RECIPE, machine, of_value(self._entry), [*map(of_type, arguments)]
        return f"{self._entry.__name__}-{digest(facts)}"

    def _file(self, arguments: Any) -> Any:
        return IndexDataCacheFile(config.CACHE_DIR, self.name(arguments), source_stamp=None)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Compiling makes millions of objects, and looking through them took a tenth of its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _general(kind: Any) -> Any:
    if isinstance(kind, types.Integer):
        return types.int64
    return types.boolean if isinstance(kind, types.Boolean) else kind
