"""All that a kernel's machine code depends on, so it is compiled again only if that changes."""

import hashlib
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core import types
from numba.core.dispatcher import Dispatcher
from numba.core.extending import _Intrinsic


def digest(facts: object) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:24]


def of_type(kind: Any) -> object:
    """A named tuple's type does not show the names of its fields."""
    if isinstance(kind, types.BaseTuple):
        return str(kind), getattr(kind, "fields", ()), [*map(of_type, kind)]
    return str(kind)


def of_value(value: Any) -> object:
    if isinstance(value, Dispatcher):
        return _of_function(value.py_func), value.targetoptions
    if isinstance(value, _Intrinsic):
        return _of_function(value._defn)
    if isinstance(value, CodeType):
        shape = value.co_argcount, value.co_varnames, value.co_names
        return value.co_code, shape, [*map(of_value, value.co_consts)]
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, digest(value.tobytes())
    if isinstance(value, tuple):
        return getattr(value, "_fields", ()), [*map(of_value, value)]
    if isinstance(value, type) and issubclass(value, tuple):
        return value.__name__, value._fields, value._field_defaults  # type: ignore[attr-defined]
    return getattr(value, "__name__", value)


@cache
def _of_function(function: FunctionType) -> str:
    """With the constants and the kernels that it names, also through their modules."""
    names, scope = _names_in(function.__code__), function.__globals__
    used = [scope[name] for name in names if name in scope]
    modules = [vars(each) for each in used if isinstance(each, ModuleType) and each is not np]
    used += [module[name] for module in modules for name in names if name in module]
    return digest(of_value((function.__code__, function.__defaults__, *used)))


def _names_in(code: CodeType) -> list[str]:
    inner = (each for each in code.co_consts if isinstance(each, CodeType))
    return [*code.co_names, *(name for each in inner for name in _names_in(each))]
