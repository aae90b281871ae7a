"""numba, imported when a kernel first runs, so that start-up does not pay for it."""

import functools
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

from vadgui.imports import import_lock

Function = TypeVar("Function", bound=Callable[..., Any])
_lock = threading.RLock()
# Fused multiply-add only: the other fast-math licences would let NaN checks and summation order go.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}


class _Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self._function = function

    @functools.cached_property
    def dispatcher(self) -> Any:
        with import_lock:
            import numba
            import scipy.linalg  # noqa: F401 - numba would import it on first use, outside the lock

        with _lock:
            # numba must find its own dispatchers under the names of the kernels that this one calls.
            scope = self._function.__globals__
            for name in self._function.__code__.co_names:
                if isinstance(scope.get(name), _Kernel):
                    scope[name] = scope[name].dispatcher
            try:
                return numba.njit(cache=True, **_OPTIONS)(self._function)
            except RuntimeError:  # neither the install folder nor the user's cache can be written
                return numba.njit(**_OPTIONS)(self._function)

    def __call__(self, *arguments: Any) -> Any:
        return self.dispatcher(*arguments)


def kernel(function: Function) -> Function:
    """Compile `function` on first use; it runs without the GIL.

    A kernel may call only kernels of its own file: numba's cache does not notice changes elsewhere.
    """
    return cast(Function, _Kernel(function))
