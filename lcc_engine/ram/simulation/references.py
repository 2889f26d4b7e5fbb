"""Lets compiled functions share a named tuple of tables through one pointer, and index them as C would.

Numba would copy the whole tuple into every call, and test every index for being negative.
"""

import operator
from importlib import import_module
from typing import Any

# Numba's interface for extensions has few annotations.
extending: Any = import_module("numba.extending")
types: Any = import_module("numba.core.types")
templates: Any = import_module("numba.core.typing.templates")
cgutils: Any = import_module("numba.core.cgutils")


class _Reference(types.Type):  # type: ignore[misc]
    """A pointer to the tuple, or to one of its flat arrays."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target})")

    @property
    def key(self) -> Any:
        return self.target

    @property
    def mangling_args(self) -> Any:
        return "Reference", (self._code,)


class _Model(extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, models: Any, kind: _Reference) -> None:
        super().__init__(models, kind, models.lookup(kind.target).get_value_type().as_pointer())


class _Fields(templates.AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:
        member = kind.target[kind.target.fields.index(name)]
        return (
            _Reference(member) if isinstance(member, types.Array) and member.ndim == 1 else member
        )


def _field(context: Any, builder: Any, kind: _Reference, pointer: Any, name: str) -> Any:
    place = cgutils.gep_inbounds(builder, pointer, 0, kind.target.fields.index(name))
    return (
        place
        if isinstance(context.typing_context.resolve_getattr(kind, name), _Reference)
        else builder.load(place)
    )


def _array(context: Any, builder: Any, kind: _Reference, pointer: Any) -> Any:
    return context.make_array(kind.target)(context, builder, ref=pointer)


def _get(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = _array(context, builder, signature.args[0], values[0]).data
    return context.unpack_value(
        builder, signature.return_type, builder.gep(data, [values[1]], inbounds=True)
    )


def _set(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = _array(context, builder, signature.args[0], values[0]).data
    context.pack_value(
        builder, signature.args[2], values[2], builder.gep(data, [values[1]], inbounds=True)
    )
    return context.get_dummy_value()


def _length(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return _array(context, builder, signature.args[0], values[0]).nitems


def _teach(operation: Any, arguments: int, signature_of: Any, lowering: Any) -> None:
    class Typing(templates.AbstractTemplate):  # type: ignore[misc]
        def generic(self, given: Any, _keywords: Any) -> Any:
            return signature_of(given[0]) if isinstance(given[0], _Reference) else None

    templates.infer_global(operation)(Typing)
    extending.lower_builtin(operation, _Reference, *[types.Any] * arguments)(lowering)


def _by_reference(_typing: Any, tables: Any) -> Any:
    return _Reference(tables)(
        tables
    ), lambda _context, builder, _, values: cgutils.alloca_once_value(builder, *values)


extending.register_model(_Reference)(_Model)
extending.infer_getattr(_Fields)
extending.lower_getattr_generic(_Reference)(_field)
_teach(operator.getitem, 1, lambda rows: rows.target.dtype(rows, types.intp), _get)
_teach(operator.setitem, 2, lambda rows: types.none(rows, types.intp, rows.target.dtype), _set)
_teach(len, 0, types.intp, _length)

# The pointer lasts until the function that asked for it returns.
by_reference = extending.intrinsic(_by_reference)
