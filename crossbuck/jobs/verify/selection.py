"""Decides which scenarios a run of `verify` or `simulate` is made of."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from crossbuck.base.errors import InputError
from crossbuck.devices.acceptance import SUITE, acceptance_suite
from crossbuck.devices.design import Design
from crossbuck.devices.roles import Case
from crossbuck.devices.scenario import Scenario, ScenarioSource, load_scenario, load_suite
from crossbuck.fpga.user.logic import UserLogic
from crossbuck.fpga.verilog import to_verilog
from crossbuck.simulation.results import Acceptance, NotRun, ScenarioResult


@dataclass
class Selection:
    """Each scenario comes with its `Case` if it is part of an acceptance suite."""

    entries: list[tuple[Scenario, Case | None]] = field(default_factory=list)
    not_run: list[NotRun] = field(default_factory=list)

    @property
    def scenarios(self) -> list[Scenario]:
        return [scenario for scenario, _ in self.entries]

    def add(self, scenarios: Sequence[Scenario]) -> None:
        self.entries += [(scenario, None) for scenario in scenarios]

    def accept(
        self, site: Scenario, *, strict: bool, no_uptime: str = "", rules_only: bool = False
    ) -> None:
        """`no_uptime` is the reason, if there is one, to leave the longest scenarios out."""
        for scenario, case in acceptance_suite(site, strict=strict):
            if rules_only and not any(map(case.tables.get, ("train", "service"))):
                self.not_run.append(NotRun(scenario.name, "the rules have no train to judge"))
            elif case.uptime and no_uptime:
                self.not_run.append(NotRun(scenario.name, no_uptime))
            else:
                self.entries.append((scenario, case))

    def fit(self, logic: UserLogic) -> None:
        self.entries = [(logic.fit(scenario), case) for scenario, case in self.entries]

    def add_those_that_fit(
        self, suite: Sequence[Scenario], rtl: UserLogic, sites: Sequence[Scenario]
    ) -> None:
        """Verilog is for one site: that of the files given with it, or else the likeliest."""
        designs = {site.device.design for site in sites}
        model = sites[0] if sites else _likeliest(suite, rtl)
        for scenario in suite:
            design = scenario.device.design
            if design in designs | {model.device.design}:
                self.add([scenario])
            elif rtl.misfit(scenario.device):
                self.not_run.append(NotRun(scenario.name, "its core has other ports"))
            else:
                source = rtl.module.source
                reason = f"its site is not that of {model.name}, which {source} is taken to be for"
                self.not_run.append(NotRun(scenario.name, reason))

    def acceptance(self, results: Sequence[ScenarioResult]) -> Acceptance | None:
        names, breaks = [], {normal: defaultdict[str, list[str]](list) for normal in (True, False)}
        for (_, case), result in zip(self.entries, results, strict=True):
            if case:
                names.append(result.name)
                # Where the runs disagree, a breach may be the gateware's and not the policy's.
                excused = filter(result.scenario.excuses, result.violations)
                broken = [] if result.disagreement else excused
                for rule in dict.fromkeys(violation.rule for violation in broken):
                    breaks[case.normal][rule].append(result.name)
        if not names:
            return None
        return Acceptance(
            scenarios=names, policy_breaks=dict(breaks[True]), other_breaks=dict(breaks[False])
        )


def read(
    sources: Sequence[ScenarioSource], suite: str | None
) -> tuple[list[Scenario], list[Scenario]]:
    """The user's scenarios and the bundled ones. All are read before any runs."""
    own = [load_scenario(source) for source in sources]
    if suite == SUITE:
        return own or [load_scenario(name="paper")], []
    return own, load_suite(suite or "regression") if suite or not own else []


def _likeliest(suite: Sequence[Scenario], rtl: UserLogic) -> Scenario:
    """An export, even if edited, shares most of its lines with a new export for its site.

    Other Verilog is taken to be for the commonest site of the suite that has its ports.
    """
    fitting = [each for each in suite if not rtl.misfit(each.device)]
    if not fitting:
        try:
            rtl.fit(next((each for each in suite if not each.tables.get("site")), suite[0]))
        except InputError as error:
            raise InputError(
                f"{error}. So no scenario of this suite has its ports; give your site's file",
                advice="\n".join(getattr(error, "__notes__", ())),
            ) from None
    designs = Counter(each.device.design for each in fitting)
    lines = _lines(rtl.module.text)

    def likeness(design: Design) -> tuple[float, int]:
        ours = _lines(to_verilog(design.make()))
        shared = len(ours & lines) / len(ours | lines)
        return shared if shared > 0.5 else 0, designs[design]

    best = max(designs, key=likeness) if len(designs) > 1 else next(iter(designs))
    return next(each for each in fitting if each.device.design == best)


def _lines(verilog: str) -> set[str]:
    return {"".join(line.split()) for line in verilog.splitlines()}
