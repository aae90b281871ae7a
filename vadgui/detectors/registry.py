"""All detectors, by id."""

import functools
from pathlib import Path

from vadgui.detectors.baselines.afe import Afe
from vadgui.detectors.baselines.amr1 import Amr1
from vadgui.detectors.baselines.amr2 import Amr2
from vadgui.detectors.baselines.bcg729 import Bcg729
from vadgui.detectors.baselines.energy import Energy
from vadgui.detectors.baselines.g729b import G729b
from vadgui.detectors.baselines.jo import Jo
from vadgui.detectors.baselines.ltsd import Ltsd
from vadgui.detectors.baselines.molrt import MoLrt
from vadgui.detectors.baselines.rmolrt import RevisedMoLrt
from vadgui.detectors.baselines.sohn import Sohn
from vadgui.detectors.baselines.svm import Svm
from vadgui.detectors.baselines.tahmasbi import Tahmasbi
from vadgui.detectors.contract import Detector
from vadgui.detectors.fitted.fusion import Fusion
from vadgui.detectors.fitted.learned import Learned
from vadgui.detectors.fitted.neural import Neural
from vadgui.detectors.papers.argarch import ArGarch
from vadgui.detectors.papers.ggd import Gamma, GeneralizedGamma, Laplace
from vadgui.detectors.papers.gvad import GreyVad
from vadgui.detectors.papers.ltsv import Ltsv
from vadgui.detectors.papers.mmc import Mmc
from vadgui.detectors.peers.rvad import Rvad
from vadgui.detectors.peers.silero import Silero
from vadgui.detectors.peers.ten import Ten
from vadgui.detectors.peers.webrtc import WebRtc
from vadgui.detectors.plugins import detectors_in, installed_detectors
from vadgui.errors import VadguiError

_KINDS: tuple[type[Detector], ...] = (
    *(Ltsv, ArGarch, GreyVad, GeneralizedGamma, Mmc),
    *(Sohn, MoLrt, RevisedMoLrt, Laplace, Gamma, Ltsd, Svm, Jo, Tahmasbi, Energy),
    *(Amr1, Amr2, G729b, Bcg729, Afe),
    *(Silero, Ten, WebRtc, Rvad),
    *(Neural, Fusion, Learned),
)
BUILT_IN = {kind.id: kind() for kind in _KINDS}
_plugins: dict[str, Detector] = {}
BEST_FIRST = ("fusion", "neural", "silero")
"""When the user names no detector, the first of these that is installed is used."""
START_WITH = BEST_FIRST[0]
"""The detector that a newcomer should try first."""
_BASELINES_AMONG_THE_PAPERS = ("laplace", "gamma")
"""They share their code, and so their folder, with `ggd`."""


def _register(found: list[Detector], source: object) -> list[str]:
    if taken := [each.id for each in found if each.id in BUILT_IN]:
        raise VadguiError(f"{source}: the id {taken[0]!r} belongs to a built-in detector")
    _plugins.update((each.id, each) for each in found)
    return [each.id for each in found]


def load_plugin(path: str | Path) -> list[str]:
    """Run a Python file, add the detectors that it defines, and return their ids.

    Loading it again replaces them.
    """
    load_installed()
    return _register(detectors_in(Path(path)), path)


@functools.cache
def load_installed() -> list[str]:
    """Add the detectors of installed packages, once. Returns a line on each that failed."""
    found, problems = installed_detectors()
    for each in found:
        try:
            _register([each], "an installed package")
        except VadguiError as error:
            problems.append(str(error))
    return problems


def detectors() -> list[Detector]:
    """Those known so far."""
    return [*BUILT_IN.values(), *_plugins.values()]


def best_installed() -> Detector:
    return next(BUILT_IN[each] for each in BEST_FIRST if not BUILT_IN[each].missing())


def family_of(detector: Detector) -> str:
    """The folder of a built-in detector, such as "papers". Any other is the user's "own"."""
    if detector.id not in BUILT_IN:
        return "own"
    if detector.id in _BASELINES_AMONG_THE_PAPERS:
        return "baselines"
    return type(detector).__module__.split(".")[2]


def find_detector(detector_id: str) -> Detector:
    if detector_id in BUILT_IN:
        return BUILT_IN[detector_id]
    problems = load_installed()
    if detector_id not in _plugins:
        known = ", ".join(each.id for each in detectors())
        raise VadguiError("; ".join([f"there is no detector {detector_id!r}; there are {known}", *problems]))
    return _plugins[detector_id]
