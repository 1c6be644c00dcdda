"""Handing a kernel to numba, and loading it from numba's cache without the compiler.

Before it loads a cached function, numba prepares all that compiling another would need, and has no
public way to skip that. For the kernels of a run, it takes longer than routing 16 million cells.
The shortcut uses numba's internals, so it is only for `_CHECKED_RELEASES`. Any other release loads
kernels in its own way, with the same results.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any

import numba
from llvmlite import binding as llvm

_CHECKED_RELEASES = ((0, 68),)


def dispatcher(function: Callable[..., Any]) -> Any:
    """Return numba's own object for a kernel, which compiles or loads it for each call's types."""
    jit = numba.njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    compiled = jit(function)
    if numba.version_info.short in _CHECKED_RELEASES and hasattr(compiled, "_cache"):
        stored = compiled._cache
        stored.load_overload = partial(_load, stored)
        stored._impl.reduce = partial(_pack, stored._impl.reduce)
        stored._impl.rebuild = partial(_unpack, stored._impl.rebuild)
        compiled._compilation_chain_init_hook = lambda: None  # it seeks extensions in every package
    return compiled


def _load(stored: Any, signature: Any, context: Any) -> Any:
    """Load a kernel without first filling the compiler's registries. None if it is not there."""
    _name_runtime()
    try:
        return stored._load_overload(signature, context)
    except Exception:  # a damaged file, which compiling again replaces
        with suppress(OSError):
            stored.flush()
        return None


@cache
def _name_runtime() -> None:
    """Tell LLVM where numba's allocator is. A cached kernel holds the rest of the runtime."""
    from numba.core.runtime import _nrt_python

    for name, address in _nrt_python.c_helpers.items():
        llvm.add_symbol(name if name.startswith("_") else f"NRT_{name}", address)


def _pack(usual: Callable[..., Any], result: Any) -> tuple[Any, ...]:
    """Leave out the globals of numba's own modules, which loading would have to import.

    Compiled code reads them only in object mode, which no kernel enters.
    """
    *parts, scopes = usual(result)
    return *parts, tuple(s for s in scopes if not s.globals["__name__"].startswith("numba."))


def _unpack(usual: Callable[..., Any], context: Any, parts: tuple[Any, ...]) -> Any:
    """Load a kernel's machine code, and parse its LLVM code only if a new kernel calls it.

    numba would parse that now, to list its symbols. Only the two entry points are needed, since no
    kernel calls itself. numba holds its compiler's lock, so no other code is loaded meanwhile.
    """
    (name, kind, (machine_code, llvm_code)), names, *rest = parts
    engine = context.codegen()._engine
    entries = names.llvm_func_name, names.llvm_cpython_wrapper_name
    engine._load_defined_symbols = lambda module: engine._defined_symbols.update(entries)
    try:
        result = usual(context, ((name, kind, (machine_code, _no_code())), names, *rest))
    finally:
        del engine._load_defined_symbols
    result.library._get_module_for_linking = cache(partial(llvm.parse_bitcode, llvm_code))
    return result


@cache
def _no_code() -> bytes:
    return llvm.parse_assembly("").as_bitcode()
