"""A run's outcome in plain sentences and a few figures."""

import math
from typing import Any, NamedTuple

from uavsim.report import bottleneck
from uavsim.report.drawing import words
from uavsim.report.drawing.words import clock, counted, percent, rate
from uavsim.report.run.charts.fleet import no_spare, vacant_cells
from uavsim.report.run.timeline import timeline_of
from uavsim.report.safety import safety
from uavsim.results.run import Result

_PAPERS_EXPONENT = 6.5
_SPELL_S, _FEWEST_SPELLS = 600.0, 4
_CROWD_SHARE = 0.1  # of the peak; with fewer, the last stragglers would always be the worst spell


class Headline(NamedTuple):
    label: str
    value: str
    detail: str


def explanations(result: Result) -> list[str]:
    """Why service fell far short, if it did. Older folders do not say."""
    return [cause["text"] for cause in result.summary.get("shortfall", ())]


def baseline_caveat(result: Result) -> str:
    """Only where the baseline is low, and the caveat cannot be taken for a shortfall's cause."""
    radio, baseline = result.scenario.radio, result.summary["ground_only_satisfied_share"]
    papers = radio.ground_model == "power_law" and radio.ground_exponent >= _PAPERS_EXPONENT
    low = baseline is not None and baseline < result.scenario.controller.target_share
    if not (papers and low) or explanations(result):
        return ""
    if result.scenario.profile != "paper":
        return "The no-UAV baseline is very weak, as radio.ground_model is the paper's power law."
    return (
        "The no-UAV baseline is very weak: with default settings, the paper's ground station "
        "reaches only about 124 m."
    )


def figure_title(result: Result, most: int = 40) -> str:
    """A figure travels without the page, so it has to say for itself that a run is incomplete."""
    name = words.shortened(result.scenario.name, most)
    return name if result.summary["complete"] else f"{name} (incomplete)"


def incomplete_warning(result: Result) -> str:
    if result.summary["complete"]:
        return ""
    planned_s = result.scenario.duration_s
    of = f" of {clock(planned_s)}" if planned_s else ""
    stopped = f"it was stopped at {clock(result.summary['duration_s'])}{of}"
    return f"This run is incomplete: {stopped}. Everything here covers only that part."


def answer(result: Result) -> list[str]:
    """Short paragraphs, the most important first."""
    if result.timeseries.empty:
        return ["The run stopped before its first sample, so there is nothing to show."]
    if result.summary["satisfied_share"] is None:
        return ["Nobody was present at any sample, so there was nobody to serve."]
    paragraphs = [
        [_outcome(result), _worst_spell(result)],
        [f"The bottleneck was {found}"] if (found := bottleneck.of_run(result)) else [],
        [refusals] if (refusals := words.admission(result.summary)) else [],
        [_against_target(result), _vacancies(result)],
        explanations(result),
        [f"Safety: {line}"] if (line := safety(result)) else [],
        [words.mean_traffic(result.summary), _baseline(result), baseline_caveat(result)],
    ]
    return [" ".join(filter(None, sentences)) for sentences in paragraphs if sentences]


def headlines(result: Result) -> list[Headline]:
    summary = result.summary
    if result.timeseries.empty:
        return []
    target = percent(result.scenario.controller.target_share)
    swaps = counted(summary["battery_swaps"], "battery swap")
    return [
        Headline("Satisfied", percent(summary["satisfied_share"]), f"target {target}"),
        _traffic(summary),
        Headline(
            "Mean UAVs serving",
            f"{summary['mean_uavs']:,.1f}",
            f"up to {summary['peak_uavs']:,} of {result.scenario.fleet.size:,} in the air",
        ),
        Headline(
            "Energy",
            f"{summary['energy_wh']:,.0f} Wh",
            f"{summary['distance_m'] / 1000:,.1f} km flown, {swaps}",
        ),
    ]


def _traffic(summary: dict[str, Any]) -> Headline:
    peak = f"{counted(summary['peak_users'], 'user')} at the peak"
    if not (demand_mbps := summary.get("mean_demand_mbps")):
        return Headline("Mean sumrate", rate(summary["mean_sumrate_mbps"]), peak)
    if up_mbps := summary["mean_up_demand_mbps"]:
        peak = f"uplink {percent(summary['mean_up_sumrate_mbps'] / up_mbps)}; {peak}"
    down_share = summary["mean_sumrate_mbps"] / demand_mbps
    return Headline("Downlink demand carried", percent(down_share), peak)


def _outcome(result: Result) -> str:
    summary, samples = result.summary, result.timeseries
    span = f"Over {words.duration(summary['duration_s'])}"
    service = words.mean_service(summary, flew=summary["peak_uavs"] > 0)
    sentence = f"{span if len(samples) > 1 else 'In a single sample'}, {service}"
    busy = samples[samples.users > 0]
    if len(busy) > 0.8 * len(samples):
        return sentence
    return (
        f"{sentence} Nobody was there for {percent(1 - len(busy) / len(samples))} of the run; for "
        f"the rest, the averages were {busy.uavs_serving.mean():,.1f} UAVs and "
        f"{rate(busy.sumrate_mbps.mean(), busy.demand_mbps.mean())}."
    )


def _worst_spell(result: Result) -> str:
    """Ten minutes, or a quarter of a shorter run."""
    samples, interval_s = result.timeseries, result.scenario.sample_interval_s
    count = max(min(round(_SPELL_S / interval_s), len(samples) // _FEWEST_SPELLS), 1)
    spells = samples[["users", "satisfied"]].rolling(count).mean().shift(1 - count)
    spells = spells[spells.users >= _CROWD_SHARE * spells.users.max()]
    shares = spells.satisfied / spells.users
    if percent(shares.min()) == percent(result.summary["satisfied_share"]):
        return ""
    start_s = samples.time_s[worst := shares.idxmin()]
    act = timeline_of(result).act_at(start_s)
    return (
        f"The worst spell was the {words.duration(count * interval_s)} from {clock(start_s)}"
        f"{f' ({act})' if act else ''}, when {percent(shares[worst])} of "
        f"{counted(round(spells.users[worst]), 'user')} were satisfied."
    )


def _against_target(result: Result) -> str:
    summary, target = result.summary, result.scenario.controller.target_share
    met, missed = summary["satisfied_share"] >= target, summary["targets_missed"]
    verdict = f"The run as a whole {'met' if met else 'missed'} the target of {percent(target)}."
    if not summary["placements"]:
        return f"{verdict} No placement was made."
    if once := _placed_once(result):
        plans = f"{once} That plan {'missed' if missed else 'met'} the target."
    elif summary["placements"] == 1:
        plans = f"Its one placement {'missed' if missed else 'met'} it as planned."
    elif missed:
        plans = f"Of {summary['placements']:,} placements, {missed:,} missed it even as planned."
    else:
        plans = f"All {summary['placements']:,} placements met it as planned."
    planned = result.placements.planned_satisfied_share.mean()
    below = planned > summary["satisfied_share"] + 0.005
    if below and not met and summary["peak_uavs"] and not explanations(result):
        plans += " Service falls below the plan while UAVs fly and people move"
        drawn = result.scenario.radio.shadowing or result.scenario.radio.line_of_sight == "random"
        plans += ", and where blockage or shadowing is not as planned." if drawn else "."
        if result.scenario.radio.pointing_error_deg:
            plans += " Beams also point off their aims."
    return f"{verdict} {plans}"


def _placed_once(result: Result) -> str:
    controller = result.scenario.controller
    plans = result.placements[result.placements.users > 0]
    if controller.trigger != "periodic" or math.isfinite(controller.interval_s) or len(plans) != 1:
        return ""
    users, peak = int(plans.users.iloc[0]), result.summary["peak_users"]
    grew = f", though the crowd peaked at {peak:,}" if peak > users else ""
    return (
        f"The fleet was placed only once, at {clock(plans.time_s.iloc[0])}, for the "
        f"{counted(users, 'user')} present then{grew}."
    )


def _vacancies(result: Result) -> str:
    samples, dropped = result.timeseries, result.summary["cells_dropped"]
    vacant, planned = vacant_cells(result).sum(), samples.uavs_planned.sum()
    sentences = []
    if vacant > 0.02 * planned:
        share = percent(vacant / planned)
        sentences.append(f"On average, {share} of the planned hover points had no UAV serving.")
    if (spareless_share := no_spare(result).mean()) > 0.02:
        sentences.append(f"No spare UAV was ready for {percent(spareless_share)} of the run.")
    if dropped:
        sentences.append(f"No UAV could take {counted(dropped, 'cell')} that the placer asked for.")
    return " ".join(sentences)


def _baseline(result: Result) -> str:
    summary = result.summary
    demand_mbps = summary.get("mean_demand_mbps")
    alone = rate(summary["ground_only_mean_sumrate_mbps"], demand_mbps)
    traffic = f"at {alone}" if demand_mbps is None else f"and the masts would carry {alone} down"
    return (
        f"With no UAVs, users would be satisfied {percent(summary['ground_only_satisfied_share'])} "
        f"of the time, {traffic}."
    )
