"""What a board's event log reports, and the mark by which its design is known."""

import hashlib
import json
from collections.abc import Mapping
from contextlib import suppress

from crossbuck.base.errors import InputError
from crossbuck.devices.crossing.demo import demo_design
from crossbuck.devices.design import Design
from crossbuck.devices.device import Device
from hdl.eventlog import SITE_BITS, Subject


def log_subjects(device: Device) -> list[Subject]:
    """What a board that was built for this device may be logging."""
    subjects = [log_subject(device, demo=False)]
    with suppress(InputError):  # it has no bench mode
        subjects.append(log_subject(device, demo=True))
    return subjects


def log_subject(device: Device, *, demo: bool) -> Subject:
    """Bench mode logs the site's own signals, so that its log reads like a wired board's."""
    pins = {name: port.width for name, port in device.design.pins.items() if not port.probe}
    return subject_of(demo_design(device) if demo else device.design, pins)


def subject_of(design: Design, signals: Mapping[str, int]) -> Subject:
    """Ports of a design, under a mark that any change to them or to its parameters alters."""
    text = json.dumps([design.core.__name__, design.parameters, [*signals.items()]], default=repr)
    alike = repr(json.loads(text, parse_int=float))  # 1000 and 1000.0 are the same site
    return Subject(
        int.from_bytes(hashlib.sha256(alike.encode()).digest()[: SITE_BITS // 8]), signals
    )
