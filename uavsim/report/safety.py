"""The line on safety, which the terminal and a run's report share."""

from uavsim.report.drawing.words import counted
from uavsim.results.run import Result


def safety(result: Result) -> str:
    """Empty if no UAV flew. A folder from an earlier release has only some of the figures."""
    summary, fleet = result.summary, result.scenario.fleet
    if not summary["energy_wh"]:
        return ""
    sentences = []
    if "near_misses" in summary:
        closest_m, misses = summary["closest_m"], summary["near_misses"]
        closest = "No approach" if closest_m is None else f"Closest approach {closest_m:,.1f} m"
        left_out = "" if fleet.avoid_collisions else ", not counting reliefs or the air over pads"
        within = (
            f"{counted(misses, 'near miss', 'near misses')} within {fleet.min_separation_m:g} m"
        )
        sentences.append(f"{closest}, and {within}{left_out}.")
    places = {"overflight_s": "over crowds", "off_map_s": "off the map"}
    if spent := [f"{summary[key]:,.0f} s {at}" for key, at in places.items() if key in summary]:
        sentences.append(f"UAVs spent {' and '.join(spent)} in all.")
    return " ".join(sentences)
