"""Finding out before Qt starts whether it can, since Qt would abort the process."""

import ctypes
import os
import sys

from vadgui.errors import VadguiError

_ALWAYS = {
    "libGL.so.1": "libgl1", "libEGL.so.1": "libegl1", "libfontconfig.so.1": "libfontconfig1",
    "libdbus-1.so.3": "libdbus-1-3", "libglib-2.0.so.0": "libglib2.0-0", "libxkbcommon.so.0": "libxkbcommon0",
}  # fmt: skip
_FOR_X11 = {
    "libxcb-cursor.so.0": "libxcb-cursor0", "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1", "libxcb-shape.so.0": "libxcb-shape0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}  # fmt: skip


def missing_packages(libraries: dict[str, str]) -> list[str]:
    """Debian's packages for those of the libraries that cannot be loaded."""
    missing = []
    for library, package in libraries.items():
        try:
            ctypes.CDLL(library)
        except OSError:
            missing.append(package)
    return missing


def _x_server_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    # Left open: an X server resets itself when its last client leaves, and would refuse Qt meanwhile.
    return not xcb.xcb_connection_has_error(connection)


def check_display(*, needed: bool) -> None:
    """If no display is `needed`, Qt is told to draw off screen where there is none."""
    if not sys.platform.startswith("linux"):
        return
    platform, display = os.environ.get("QT_QPA_PLATFORM", ""), os.environ.get("DISPLAY", "")
    if not (platform or display or os.environ.get("WAYLAND_DISPLAY") or needed):
        platform = os.environ["QT_QPA_PLATFORM"] = "offscreen"
    x11 = platform == "xcb" or not (platform or os.environ.get("WAYLAND_DISPLAY"))
    if x11 and not display:
        raise VadguiError(
            "there is no display to open the window on; the commands in `vadgui --help` need none"
        )
    if missing := missing_packages({**_ALWAYS, **(_FOR_X11 if x11 else {})}):
        raise VadguiError(
            f"the window needs system libraries; on Debian or Ubuntu: sudo apt-get install "
            f"{' '.join(missing)}"
        )
    if x11 and not _x_server_answers():
        raise VadguiError(f"the display {display} does not answer, so the window cannot open")
