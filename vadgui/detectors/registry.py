"""All detectors, by id."""

from vadgui.detectors.argarch import ArGarch
from vadgui.detectors.contract import Detector
from vadgui.detectors.ltsv import Ltsv
from vadgui.errors import VadguiError

_DETECTORS: dict[str, Detector] = {kind.id: kind() for kind in (Ltsv, ArGarch)}


def detectors() -> list[Detector]:
    return list(_DETECTORS.values())


def find_detector(detector_id: str) -> Detector:
    if detector_id not in _DETECTORS:
        raise VadguiError(f"there is no detector {detector_id!r}; there are {', '.join(_DETECTORS)}")
    return _DETECTORS[detector_id]
