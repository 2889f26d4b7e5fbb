"""How the event loop is compiled: without reference counts, and cached as a whole."""

import hashlib
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from scipy.special import cython_special

from lcc_engine.ram.simulation.references import extending, types

Function = TypeVar("Function", bound=Callable[..., Any])

# Nothing is allocated in the loop, and counting references to its tables would take longer than the events do.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_jit: Any = numba.njit


def _inner(function: Function, inline: bool) -> Function:
    dispatcher = _jit(
        no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=inline, **_OPTIONS
    )(function)
    # Numba would compile it afresh for each constant that it is called with.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda kinds, keywords: template(
        tuple(map(types.unliteral, kinds)), keywords
    )
    return cast(Function, dispatcher)


def compiled(function: Function) -> Function:
    """For a function that only compiled code may call."""
    return _inner(function, False)


def inlined(function: Function) -> Function:
    """The same, for one on the path of every event. Each use of it adds to the time to compile."""
    return _inner(function, True)


def cached(function: Function) -> Function:
    """For the function that Python calls. Numba watches only its file, so its name is made to depend on them all."""
    here = Path(__file__).parent
    constants = [
        here.parent / "policies" / "condition.py",
        here.parent / "structure" / "diagram.py",
        here.parents[1] / "numerics" / "tolerances.py",
    ]
    sources = b"".join(file.read_bytes() for file in [*sorted(here.glob("*.py")), *constants])
    function.__qualname__ += f"_{hashlib.sha256(sources).hexdigest()[:12]}"
    try:
        return cast(
            Function, _jit(cache=True, nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
        )
    except RuntimeError:  # There is nowhere to write a cache.
        return cast(Function, _jit(nogil=True, **_OPTIONS)(function))


def special_function(name: str, arguments: int) -> Callable[..., float]:
    """One of SciPy's, linked by name, since code that holds an address cannot be cached. It takes a further 0."""
    signature = f'"double ({"double, " * arguments}int'
    exported = next(
        key
        for key, capsule in cast(Any, cython_special).__pyx_capi__.items()
        if key.removeprefix("__pyx_fuse_").lstrip("0123456789_") == name
        and signature in repr(capsule)
    )
    address = extending.get_cython_function_address(cython_special.__name__, exported)
    import_module("llvmlite.binding").add_symbol(f"lcc_{name}", address)
    linked = types.ExternalFunction(
        f"lcc_{name}", types.float64(*[types.float64] * arguments, types.intc)
    )
    return cast(Callable[..., float], linked)
