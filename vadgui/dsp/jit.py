"""numba, imported when a kernel first runs, so that start-up does not pay for it."""

import functools
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

from vadgui.imports import import_lock

Function = TypeVar("Function", bound=Callable[..., Any])
_lock = threading.RLock()
# Fused multiply-add only: the other fast-math licences would let NaN checks and summation order go.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}


def _import_for_compiling() -> None:
    with import_lock:
        import scipy.linalg  # noqa: F401 - numba would import it outside the lock


def _load_without_the_compiler(dispatcher: Any) -> None:
    """numba sets up its whole compiler before it looks into its cache, which takes 0.4 s of each start.

    Compiled code needs the runtime alone. This reaches into numba, and does nothing if that has changed.
    """
    try:
        with import_lock:
            from numba.core.runtime import rtsys

        cache = dispatcher._cache
        load_quickly, load_as_usual = cache._load_overload, cache.load_overload
    except (ImportError, AttributeError):
        _import_for_compiling()
        return

    def load(signature: object, context: object) -> object:
        with suppress(Exception):  # the usual way deals with whatever it is
            rtsys.initialize(context)
            if compiled := load_quickly(signature, context):
                return compiled
        _import_for_compiling()
        return load_as_usual(signature, context)

    cache.load_overload = load


class _Kernel:
    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        functools.update_wrapper(self, function)
        self._function = function
        self._options = options

    @functools.cached_property
    def dispatcher(self) -> Any:
        with import_lock:
            import numba

        with _lock:
            # numba must find its own dispatchers under the names of the kernels that this one calls.
            scope = self._function.__globals__
            for name in self._function.__code__.co_names:
                if isinstance(scope.get(name), _Kernel):
                    scope[name] = scope[name].dispatcher
            try:
                dispatcher = numba.njit(cache=True, **self._options)(self._function)
            except RuntimeError:  # neither the install folder nor the user's cache can be written
                _import_for_compiling()
                return numba.njit(**self._options)(self._function)
            _load_without_the_compiler(dispatcher)
            return dispatcher

    def __call__(self, *arguments: Any) -> Any:
        return self.dispatcher(*arguments)


def kernel(function: Function) -> Function:
    """Compile `function` on first use; it runs without the GIL.

    A kernel may call only kernels of its own file: numba's cache does not notice changes elsewhere.
    It may use no set, dict or `hash`, whose support comes with the compiler.
    `min(array)` loads 0.3 s sooner than `array.min()`, which brings in scipy.linalg.
    """
    return cast(Function, _Kernel(function, _OPTIONS))


def exact_kernel(function: Function) -> Function:
    """A `kernel` that rounds each operation as it is written, for two that must agree to the last bit."""
    return cast(Function, _Kernel(function, {**_OPTIONS, "fastmath": False}))
