"""A sweep's outcome in plain sentences, and as a table."""

import math
from typing import Any, NamedTuple

from uavsim.report.drawing.words import (
    CAUSE_WORDS,
    admission,
    counted,
    decimals_for,
    failing,
    is_given,
    mean_service,
    mean_traffic,
)
from uavsim.report.sweep.labels import baseline_words, setting_words, value_in_full
from uavsim.report.sweep.means import ADMISSION, MEASURES, OVERFLIGHT, TRAFFIC, Measure
from uavsim.results.sweep import SavedSweep

_MOST_ROWS = 200


class Row(NamedTuple):
    values: list[str]
    tags: list[str]
    cells: list[tuple[str, str]]  # a mean, and its difference from the baseline or the best


class Table(NamedTuple):
    headings: list[str]
    rows: list[Row]


def outcome(sweep: SavedSweep) -> str:
    settings = sweep.settings
    if sweep.runs.empty:
        return "Every run failed, so there is nothing to compare."
    if not settings.best.any():
        return "Nobody was present in any run, so there was nobody to serve."
    row = int(settings.best.argmax())
    best = settings.iloc[row].to_dict()
    service = f"{mean_service(best)} {mean_traffic(best)}".strip() + _bottleneck(best)
    if len(settings) == 1:
        return f"In the one setting tried, {service}"
    sentence = f"The best setting by satisfied share is {setting_words(sweep, row)}: {service}"
    if len(sweep.summary["seeds"]) == 1:
        return sentence
    if baseline := baseline_words(sweep):
        others = settings[~settings.baseline]
        more, fewer = others.satisfied_share_diff_low > 0, others.satisfied_share_diff_high < 0
        return (
            f"{sentence} Of {counted(len(others), 'setting')} compared with {baseline}, the share "
            f"is higher in {more.sum()} and lower in {fewer.sum()}, at 95% confidence."
        )
    if not (close := len(settings) - 1 - int((settings.satisfied_share_diff_high < 0).sum())):
        return f"{sentence} Every other setting satisfies fewer, at 95% confidence."
    return f"{sentence} The data cannot tell it from {counted(close, 'other setting')}."


def _bottleneck(setting: dict[Any, Any]) -> str:
    shares = {cause: setting.get(f"unsatisfied_{cause}_share", 0) for cause in CAUSE_WORDS}
    if not (share := shares[cause := max(shares, key=shares.__getitem__)]) > 0:
        return ""
    return f" Its bottleneck was {failing(cause, share)}. {admission(setting)}".rstrip()


def has_figure(sweep: SavedSweep, column: str) -> bool:
    """Only runs under flows have a demand, or an uplink, and only some turn users away or fly
    over crowds."""
    if column == OVERFLIGHT.column and not sweep.scenario.fleet.standoff_ratio:
        return False  # nobody asked the UAVs to keep off
    if column in (measure.column for measure in (*ADMISSION, OVERFLIGHT)):
        return column in sweep.settings and bool((sweep.settings[column] > 0).any())
    optional = column in (measure.column for measure in TRAFFIC)
    return not optional or (column in sweep.settings and bool(sweep.settings[column].notna().any()))


def rate_decimals(sweep: SavedSweep, column: str) -> int:
    """Enough for three digits of the least of that column's rates."""
    rates_mbps = sweep.settings[column]
    return decimals_for(rates_mbps[rates_mbps > 0].min() / 10)


def table_of(sweep: SavedSweep) -> Table:
    """The best and the recommended settings are in it, however many rows are left out."""
    ranked = sweep.settings.sort_values(["best", "recommended"], ascending=False, kind="stable")
    shown = ranked.head(_MOST_ROWS).sort_index().to_dict("records")
    measures = [_with_decimals(sweep, one) for one in MEASURES if has_figure(sweep, one.column)]
    return Table([one.label for one in measures], [_row(sweep, one, measures) for one in shown])


def _with_decimals(sweep: SavedSweep, measure: Measure) -> Measure:
    is_rate = measure.column.endswith("_mbps")
    return measure._replace(decimals=rate_decimals(sweep, measure.column)) if is_rate else measure


def _row(sweep: SavedSweep, setting: dict[Any, Any], measures: list[Measure]) -> Row:
    values = [value_in_full(key, setting[key]) for key in sweep.summary["keys"]]
    tags = [tag for tag in ("best", "recommended", "baseline") if setting.get(tag)]
    if (seeds := setting["seeds"]) < len(sweep.summary["seeds"]):
        tags.append(f"only {counted(seeds, 'seed')}" if seeds else "failed")
    is_reference = setting.get("baseline", setting["best"])  # the differences are taken from it
    cells = []
    for measure in measures:
        difference = "" if is_reference else _formatted(measure, setting, "_diff", "+")
        cells.append((_formatted(measure, setting) or "–", difference))
    return Row(values, tags, cells)


def _formatted(measure: Measure, setting: dict[Any, Any], suffix: str = "", sign: str = "") -> str:
    """Empty where there is no such figure, as only some measures have a difference."""
    if not is_given(setting.get(column := measure.column + suffix)):
        return ""
    mean, high = measure.scale * setting[column], measure.scale * setting[f"{column}_high"]
    text = f"{mean:{sign}z,.{measure.decimals}f}".replace("-", "−")
    return text if math.isnan(high) else f"{text} ± {high - mean:,.{measure.decimals}f}"
