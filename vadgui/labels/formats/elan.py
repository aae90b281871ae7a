"""ELAN's annotation format."""

from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from vadgui.errors import VadguiError
from vadgui.labels.formats.model import LabelFile, checked_row, unused_name
from vadgui.labels.formats.text import required_time


def read_elan(text: str) -> LabelFile:
    try:
        root = fromstring(text.lstrip())
    except DefusedXmlException:
        raise VadguiError("declares XML entities, which are refused") from None
    except ParseError as error:
        raise VadguiError(f"is not well-formed XML: {error}") from None
    if root.tag != "ANNOTATION_DOCUMENT":
        raise VadguiError("is XML, but not an ELAN file")
    times = {
        slot.get("TIME_SLOT_ID"): required_time(value, "a time slot")
        for slot in root.iter("TIME_SLOT")
        if (value := slot.get("TIME_VALUE")) is not None
    }
    file = LabelFile("elan", {}, ("milliseconds",))
    for tier in root.iter("TIER"):
        name, rows, waiting = tier.get("TIER_ID", ""), [], None
        for annotation in tier.iter("ALIGNABLE_ANNOTATION"):
            start, end = (times.get(annotation.get(f"TIME_SLOT_REF{n}")) for n in (1, 2))
            label = (annotation.findtext("ANNOTATION_VALUE") or "").strip()
            if start is None and waiting:  # subdivisions may have times at their outer edges only
                start, label = waiting[0], f"{waiting[1]} {label}"
            waiting = (start, label) if start is not None and end is None else None
            if start is not None and end is not None:
                rows.append(checked_row(start, end, label, f"an annotation of {name!r}"))
            elif not waiting:
                raise VadguiError(f"an annotation of {name!r} refers to a time slot that has no time")
        if rows:
            file.tiers[unused_name(name, file.tiers)] = rows
        else:
            file.extras.append(f"the tier {name!r}")
    return file
