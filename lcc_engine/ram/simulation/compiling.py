"""How the event loop is compiled: without reference counts, with its state behind one pointer, and cached as a whole."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding
from numba import extending, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from scipy.special import cython_special

Function = TypeVar("Function", bound=Callable[..., Any])

# Nothing is allocated in the loop, and counting references to its tables would take longer than the events do.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_numba: Any = extending


def compiled(function: Function) -> Function:
    """For a function that only compiled code calls."""
    return cast(Function, _numba.register_jitable(no_cfunc_wrapper=True, **_OPTIONS)(function))


def cached(function: Function) -> Function:
    """For the function that Python calls. Numba watches only its file, so its name is made to depend on them all."""
    here = Path(__file__).parent
    sources = b"".join(file.read_bytes() for file in [*sorted(here.glob("*.py")), here.parent / "condition.py"])
    function.__qualname__ += f"_{hashlib.sha256(sources).hexdigest()[:12]}"
    jit: Any = numba.njit
    try:
        return cast(Function, jit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:  # There is nowhere to write a cache.
        return cast(Function, jit(nogil=True, **_OPTIONS)(function))


def special_function(name: str, arguments: int) -> Callable[..., float]:
    """One of SciPy's, linked by name, since code that holds an address cannot be cached. It takes a further 0."""
    signature = f'"double ({"double, " * arguments}int'
    exported = next(
        key
        for key, capsule in cast(Any, cython_special).__pyx_capi__.items()
        if key.removeprefix("__pyx_fuse_").lstrip("0123456789_") == name and signature in repr(capsule)
    )
    binding.add_symbol(f"lcc_{name}", _numba.get_cython_function_address(cython_special.__name__, exported))
    kinds: Any = types
    return cast(Any, kinds.ExternalFunction(f"lcc_{name}", kinds.float64(*[kinds.float64] * arguments, kinds.intc)))


class _Reference(types.Type):
    """A pointer to a named tuple. The tuple itself would be copied, word by word, into every call."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__("Reference")

    @property
    def key(self) -> Any:
        return self.target


@_numba.register_model(_Reference)
class _ReferenceModel(extending.models.PrimitiveModel):
    def __init__(self, models: Any, kind: _Reference) -> None:
        super().__init__(models, kind, models.lookup(kind.target).get_value_type().as_pointer())


@_numba.infer_getattr
class _ReferenceFields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:
        return kind.target[kind.target.fields.index(name)]


@_numba.lower_getattr_generic(_Reference)
def _load_field(_context: Any, builder: Any, kind: _Reference, pointer: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, kind.target.fields.index(name)))


@_numba.intrinsic
def by_reference(_typing: Any, fields: Any) -> Any:
    """The named tuple behind a pointer, which lasts until the caller returns."""
    return _Reference(fields)(fields), lambda _context, builder, _, values: cgutils.alloca_once_value(builder, *values)
