"""Public names that load on first use, so that a command pays only for the modules it needs."""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any


def lazy_names(
    package: str, homes: Mapping[str, str]
) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """The `__getattr__` and `__dir__` of a package.

    Args:
        package: The name of the package.
        homes: For each module in it, the names that it supplies, separated by spaces.
    """
    modules = {name: module for module, names in homes.items() for name in names.split()}

    def attribute(name: str) -> Any:
        if name not in modules:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(f"{package}.{modules[name]}"), name)

    def all_names() -> list[str]:
        loaded = vars(import_module(package))
        return sorted({*loaded, *modules})

    return attribute, all_names
