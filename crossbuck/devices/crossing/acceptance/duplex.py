"""Two channels: either or both dead, the flag's patience, and its acknowledgement."""

from collections.abc import Iterator

from crossbuck.devices.crossing.acceptance.inputs import WIDTHS_S
from crossbuck.devices.crossing.acceptance.script import Approach, Script
from crossbuck.devices.crossing.acceptance.trains import passage_s, speed
from crossbuck.devices.roles import Case
from twin.crossing.duplex import BEAT_S, DISAGREE_S


def duplex(approach: Approach) -> Iterator[Case]:
    script, kmh = Script(approach), speed(approach, 0.67)
    lasts_s = round(passage_s(approach, kmh), 1)
    for dead in [1], [2], [1, 2]:
        for channel in dead:
            script.fault("dead-channel", channel=channel, for_s=lasts_s + 1)
        script.train(kmh, 1)
        script.press("acknowledge", 2)
        script.wait(lasts_s + 2)
        script.restart()
    yield script.case("dead-channels", "a train with each channel dead, then both", idle=False)

    script = Script(approach)
    for channel in 1, 2:
        for width_s in WIDTHS_S[:-1]:
            script.glitch(f"ch{channel}_off", width_s)
            script.wait(0.3)
        # The beats are out of step with the twin's, so the limit is tried from further off.
        for for_s in DISAGREE_S - 3 * BEAT_S, DISAGREE_S + 3 * BEAT_S:
            script.fault("dead-channel", channel=channel, for_s=round(for_s, 3))
            script.wait(1.5)
            if approach.site.policy == "guarded":
                script.sweep()
            for width_s in WIDTHS_S:
                script.glitch("acknowledge", width_s)
                script.wait(0.3)
    yield script.case("channel-fault", "a channel off for a moment, and the acknowledgement")
