"""The two ways in which a function is compiled, and the array types that kernels take."""

from collections.abc import Callable
from ctypes import CFUNCTYPE, c_int64
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.core.extending import intrinsic
from numpy.typing import NDArray

from routing.graph.compiling import compiled

Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.floating[Any]]
Flags = NDArray[np.bool_]
Ids = NDArray[Any]  # A source's own ids: integers if they all are, and otherwise text.
Records = NDArray[Any]
Record = Any

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts for kernels. An unsigned position spares each access a test for its sign.
signed = cast(Callable[[Any], int], np.int64)
unsigned = cast(Callable[[Any], int], np.uint64)


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing.

    Without numba's runtime it counts no references, so passing it a tuple of arrays is free.
    """
    return cast(Function, compiled(function, allocates=False))


def allocating_kernel(function: Function) -> Function:
    """Compile a function that may create arrays."""
    return cast(Function, compiled(function, allocates=True))


def pinned(function: Function) -> Function:
    """A kernel for a caller whose arguments always have the types of its first call.

    numba then need not work them out each time, which takes longer than many a kernel runs.
    """
    if not hasattr(function, "compile"):
        return function
    entry: Callable[..., Any] | None = None

    def call(*arguments: Any) -> Any:
        nonlocal entry
        entry = entry or function.compile(tuple(map(numba.typeof, arguments)))
        return entry(*arguments)

    return cast(Function, call)


def record(**fields: str) -> np.dtype[np.void]:
    """A C-like structure, for arrays whose fields are read together."""
    return np.dtype(list(fields.items()), align=True)


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    """Make an array read-only like a memory-mapped one, so that one compilation serves both."""
    array = np.ascontiguousarray(array)
    array.flags.writeable = False
    return array


def copied(records: Records) -> Records:
    """As bytes, because numpy copies records field by field, which takes eight times as long."""
    return np.frombuffer(bytearray(records.tobytes()), records.dtype)


def _prefetch(context: Any, array: Any, position: Any) -> Any:
    def emit(target: Any, builder: Any, signature: Any, values: Any) -> None:
        data = target.make_array(array)(target, builder, values[0]).data
        address = builder.bitcast(builder.gep(data, [values[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        function = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], kind)
        builder.call(function, [address, *map(cgutils.int32_t, (0, 3, 1))])  # Data, to be read.

    return numba.types.void(array, numba.types.int64), emit


# For kernels: start to fetch `array[position]` into the cache. Any position is safe.
prefetch = cast(
    Callable[[NDArray[Any], int], None],
    (lambda *_: None) if numba.config.DISABLE_JIT else intrinsic(_prefetch),  # type: ignore[attr-defined]
)


def _out_of_line(context: Any) -> Any:
    def emit(target: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.function.attributes.add("noinline")

    return numba.types.void(), emit


# For kernels: this one is to stay a call. A caller with a quick way round it is then small enough
# to be inlined itself.
out_of_line = cast(
    Callable[[], None],
    (lambda: None) if numba.config.DISABLE_JIT else intrinsic(_out_of_line),  # type: ignore[attr-defined]
)


# A Python function of five integers, as kernels can call it.
Callback = CFUNCTYPE(c_int64, *[c_int64] * 5)


def _call_back(context: Any, address: Any, a: Any, b: Any, c: Any, d: Any, e: Any) -> Any:
    def emit(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(cgutils.intp_t, [cgutils.intp_t] * 5)
        return builder.call(builder.inttoptr(values[0], kind.as_pointer()), values[1:])

    return numba.types.int64(*[numba.types.int64] * 6), emit


# For kernels: call the Callback at an address. Rare work can thus have arrays of its own, which no
# caller has to pass on, and no caller has to be compiled with.
call_back = cast(
    Callable[[int, int, int, int, int, int], int],
    (lambda address, *values: Callback(address)(*map(int, values)))
    if numba.config.DISABLE_JIT  # type: ignore[attr-defined]
    else intrinsic(_call_back),
)
