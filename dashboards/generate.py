"""Writes the dashboards' JSON. Run it after a change here: python dashboards/generate.py

Green is only ever a step above a red base, and every coloured number is an instant query. So a
panel with no data, or with only old data, is never green.
"""

import json
from collections.abc import Sequence
from pathlib import Path

from grafana_foundation_sdk.builders import (
    bargauge,
    common,
    dashboard,
    prometheus,
    stat,
    timeseries,
)
from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.models import common as c
from grafana_foundation_sdk.models import dashboard as d

Panel = stat.Panel | timeseries.Panel | bargauge.Panel

DATASOURCE = d.DataSourceRef(type_val="prometheus", uid="${datasource}")
TARGETS = '{target=~"$target"}'
ONE = '{target="$target", constraint="$constraint"}'
ITS_TARGET = '{target="$target"}'
SAME = "on (instance, target, constraint)"
DOWN = '(count(up{job="owl-icv"} == 0) or vector(0))'
DRILL_DOWN = (
    "/d/owl-icv-constraint?var-target=${__field.labels.target}"
    "&var-constraint=${__field.labels.constraint}&${datasource:queryparam}&${__url_time_range}"
)
VERDICTS = {
    "0": ("NOT KNOWN", "red"),
    "1": ("Violated", "orange"),
    "2": ("Conforms", "green"),
    "3": ("Held for a load", "blue"),
    "4": ("DATA LOST", "red"),
}
# From Okabe and Ito's palette, whose colours stay apart for colour-blind readers.
VERMILION, YELLOW, BLUE = "#D55E00", "#F0E442", "#0072B2"
# A series that is not named here is blue.
COLOURS = {
    "error": VERMILION,
    "warning": YELLOW,
    "new": VERMILION,
    "limit": VERMILION,
    "expected": VERMILION,
    "not checked": VERMILION,
    "shrunk": YELLOW,
    "acknowledged": YELLOW,
}
SEVERITIES = ("error", "warning", "info")
DASHED = ("limit", "expected")
# What changed during a longer gap in the scrapes is missing from "New and resolved".
LONGEST_GAP = "6h"


def age(selector: str) -> str:
    return f"time() - icv_check_last_success_timestamp_seconds{selector}"


def fresh(selector: str) -> str:
    """Writes PromQL for the constraints whose last check succeeded, and is recent or held."""
    recent = f"{age(selector)} <= icv_check_stale_after_seconds{selector}"
    held = f"icv_check_success{selector} and on (instance, target) icv_held == 1"
    return f"((icv_check_success{selector} == 1) and {SAME} ({recent} or {held}))"


def current(metric: str, selector: str) -> str:
    return f"({metric}{selector} and {SAME} {fresh(selector)})"


def unchecked(selector: str) -> str:
    return f"(count(icv_check_success{selector}) - (count({fresh(selector)}) or vector(0)))"


def verdict(selector: str, target: str) -> str:
    """Writes PromQL for a key of `VERDICTS`: that of the first state that applies."""
    doubts = f"icv_masked{selector} == 1 or icv_consistency_check_success{target} == 0"
    states = [
        (4, f"icv_shrunk{selector} == 1"),
        (0, f"{unchecked(selector)} + {DOWN} > 0"),
        (1, f"icv_violated{selector} == 1 or icv_inconsistent{target} == 1"),
        (0, doubts),
        (3, f"icv_held{target} == 1"),
        (2, f"icv_violated{selector} == 0"),
    ]
    return " or ".join([*(f"group({when}) * {key}" for key, when in states), "vector(0)"])


def growth(counter: str, selector: str) -> str:
    """Writes PromQL for what a counter gained in each step of a chart.

    increase() would extrapolate to fractions, and needs two scrapes in the step. The differences
    between steps are whole, and add up to the counter's own.
    """
    series = f"{counter}{selector}"
    now = f"({series} or last_over_time({series}[$__interval]))"
    before = f"last_over_time({series}[{LONGEST_GAP}] offset $__interval)"
    since_a_reset = f"{now} < {before}"
    since_it_appeared = f"{now} - min_over_time({series}[$__interval])"
    return f"sum({now} - {before} >= 0 or {since_a_reset} or {since_it_appeared})"


def steps(base: str, *above: tuple[float, str]) -> dashboard.ThresholdsConfig:
    levels = [d.Threshold(color=base), *(d.Threshold(value, colour) for value, colour in above)]
    return dashboard.ThresholdsConfig().mode(d.ThresholdsMode.ABSOLUTE).steps(levels)


def query(expression: str, legend: str = "", *, letter: str = "A") -> prometheus.Dataquery:
    return prometheus.Dataquery().expr(expression).legend_format(legend).ref_id(letter)


def number(
    title: str, expression: str, unit: str, colours: dashboard.ThresholdsConfig, about: str
) -> stat.Panel:
    return (
        stat.Panel()
        .title(title)
        .description(about)
        .datasource(DATASOURCE)
        .with_target(query(expression).instant())
        .unit(unit)
        .no_value("No data")
        .thresholds(colours)
        .color_scheme(dashboard.FieldColor().mode(d.FieldColorModeId.THRESHOLDS))
        .graph_mode(c.BigValueGraphMode.NONE)
        .reduce_options(common.ReduceDataOptions().calcs(["last"]))
        .span(4)
        .height(4)
    )


def status(selector: str, target: str) -> stat.Panel:
    words = {
        value: d.ValueMappingResult(text, colour) for value, (text, colour) in VERDICTS.items()
    }
    about = (
        "Conforms only if every check is fresh, can fail and found nothing, on consistent data "
        "of which none is lost."
    )
    panel = number("Status", verdict(selector, target), "none", steps("red"), about)
    return panel.mappings([d.ValueMap(words)]).color_mode(c.BigValueColorMode.BACKGROUND)


def chart(
    title: str, *series: tuple[str, str], unit: str = "locale", span: int = 12
) -> timeseries.Panel:
    """Makes a panel of time series. Its lines break off where the checks did."""
    panel = (
        timeseries.Panel()
        .title(title)
        .datasource(DATASOURCE)
        .unit(unit)
        .axis_soft_min(0)
        .line_interpolation(c.LineInterpolation.STEP_AFTER)
        .line_width(2)
        .fill_opacity(12)
        .span_nulls(False)
        .color_scheme(dashboard.FieldColor().mode(d.FieldColorModeId.FIXED).fixed_color(BLUE))
        .legend(common.VizLegendOptions().show_legend(True).display_mode(c.LegendDisplayMode.LIST))
        .span(span)
        .height(8)
    )
    for letter, (legend, expression) in zip("ABCD", series, strict=False):
        panel.with_target(query(expression, legend, letter=letter).range())
    if unit == "locale":
        panel.decimals(0)
    for name in (legend for legend, _ in series if legend in COLOURS):
        style = [d.DynamicConfigValue("color", {"mode": "fixed", "fixedColor": COLOURS[name]})]
        if name in DASHED:
            style += [
                d.DynamicConfigValue("custom.lineStyle", {"fill": "dash", "dash": [10, 10]}),
                d.DynamicConfigValue("custom.fillOpacity", 0),
            ]
        panel.override_by_name(name, style)
    return panel


def bars(title: str, expression: str, legend: str, unit: str = "locale") -> bargauge.Panel:
    panel = (
        bargauge.Panel()
        .title(title)
        .datasource(DATASOURCE)
        .with_target(query(f"sort_desc({expression})", legend).instant())
        .display_name(
            "${__field.labels.constraint}" if "constraint" in legend else "${__field.labels.kind}"
        )
        .unit(unit)
        .min(0)
        .no_value("No data")
        .orientation(c.VizOrientation.HORIZONTAL)
        .display_mode(c.BarGaugeDisplayMode.BASIC)
        .color_scheme(dashboard.FieldColor().mode(d.FieldColorModeId.FIXED).fixed_color("orange"))
        .reduce_options(common.ReduceDataOptions().calcs(["last"]))
        .span(8)
        .height(9)
    )
    if "constraint" in legend:
        panel.data_links([dashboard.DashboardLink("Drill down").url(DRILL_DOWN)])
    return panel


def new_and_resolved(selector: str) -> timeseries.Panel:
    panel = chart(
        "New and resolved",
        ("new", growth("icv_new_violations_total", selector)),
        ("resolved", growth("icv_resolved_violations_total", selector)),
    )
    # Or one fixed and another made at once would hide each other.
    downward = d.DynamicConfigValue("custom.transform", "negative-Y")
    return (
        panel.description("Individuals in each step. The resolved are drawn below the line.")
        .override_by_name("resolved", [downward])
        .draw_style(c.GraphDrawStyle.BARS)
        .fill_opacity(100)
        .interval("1m")
        .max_data_points(400)
    )


def follow_up(selector: str, target: str) -> list[Panel]:
    """Makes the row of numbers for what waits on a person or a load."""
    panels = [
        number(
            "New and unacknowledged",
            f"sum(icv_unacknowledged_violations{selector})",
            "locale",
            steps("red", (0, "text"), (1, "orange")),
            "Violators that alert until they are fixed or acknowledged.",
        ),
        number(
            "Acknowledged",
            f"sum(icv_acknowledged_violations{selector})",
            "locale",
            steps("text"),
            "Violators that still count, and no longer alert.",
        ),
        number(
            "Shrunk",
            f"sum(icv_shrunk{selector})",
            "locale",
            steps("red", (0, "text"), (1, "red")),
            "Constraints that have lost data, until it is back or the loss is accepted.",
        ),
        number(
            "Held",
            f"sum(icv_held{target})",
            "locale",
            steps("text", (1, "blue")),
            "Targets that are held for a load. Their numbers are from before it.",
        ),
    ]
    return [each.span(6) for each in panels]


def choice(name: str, selector: str = "") -> dashboard.QueryVariable:
    return (
        dashboard.QueryVariable(name)
        .datasource(DATASOURCE)
        .query(f"label_values(icv_check_success{selector}, {name})")
        .refresh(d.VariableRefresh.ON_TIME_RANGE_CHANGED)
        .sort(d.VariableSort.ALPHABETICAL_ASC)
    )


def board(title: str, uid: str, panels: Sequence[Panel]) -> dashboard.Dashboard:
    built = (
        dashboard.Dashboard(title)
        .uid(uid)
        .tags(["owl-icv"])
        .time("now-6h", "now")
        .refresh("30s")
        .with_variable(dashboard.DatasourceVariable("datasource").type("prometheus"))
    )
    for index, panel in enumerate(panels, 1):
        built.with_panel(panel.id(index))
    return built


def overview() -> dashboard.Dashboard:
    def of_severity(severity: str) -> str:
        chosen = f'icv_violations{{target=~"$target", severity="{severity}"}}'
        return f"sum({chosen} and {SAME} {fresh(TARGETS)})"

    able = f"unless {SAME} (icv_masked{TARGETS} == 1 or icv_shrunk{TARGETS} == 1)"
    conforming = f"(count({current('icv_violated', TARGETS)} == 0 {able}) or vector(0))"
    neutral = steps("red", (0, "text"), (1, "orange"))
    panels: list[Panel] = [
        status(TARGETS, TARGETS),
        number(
            "Conformance",
            f"{conforming} / (count(icv_check_success{TARGETS}) + {DOWN})",
            "percentunit",
            steps("red", (0.5, "orange"), (1, "green")),
            "The share of constraints that are freshly checked, and not masked, shrunk or violated.",
        ),
        number(
            "Violations",
            f"sum(icv_violations{TARGETS})",
            "locale",
            neutral,
            "At each constraint's last good check.",
        ),
        number(
            "Newly broken",
            f"sum(time() - icv_newest_open_violation_timestamp_seconds{TARGETS} < bool 3600)",
            "locale",
            neutral,
            "Constraints with an unfixed violation that began in the last hour.",
        ),
        number(
            "Not checked",
            f"{unchecked(TARGETS)} + {DOWN}",
            "locale",
            steps("red", (0, "text"), (1, "red")),
            "Constraints that are failing, stale or unsupported, and daemons that are down.",
        ),
        number(
            "Oldest result",
            f"max({age(TARGETS)})",
            "s",
            steps("text"),
            "Since the longest-ago good check.",
        ),
        *follow_up(TARGETS, TARGETS),
        chart("Violations by severity", *((each, of_severity(each)) for each in SEVERITIES)),
        new_and_resolved(TARGETS),
        bars("Worst constraints", f"topk(10, icv_violations{TARGETS})", "{{constraint}}"),
        bars("Violations by kind", f"sum by (kind) (icv_violations{TARGETS})", "{{kind}}"),
        bars("Oldest results", f"topk(10, {age(TARGETS)})", "{{constraint}}", "s"),
        chart(
            "Constraints not checked or shrunk, and targets held",
            ("not checked", unchecked(TARGETS)),
            ("shrunk", f"sum(icv_shrunk{TARGETS})"),
            ("held", f"sum(icv_held{TARGETS})"),
        ),
        chart(
            "Time for a run",
            ("slowest target", f"max(icv_run_duration_seconds{TARGETS})"),
            unit="s",
        ),
    ]
    everything = d.VariableOption(text="All", value="$__all")
    targets = choice("target").multi(True).include_all(True).all_value(".+").current(everything)
    return board("owl-icv: overview", "owl-icv-overview", panels).with_variable(targets)


def constraint() -> dashboard.Dashboard:
    violations, population = current("icv_violations", ONE), current("icv_population", ONE)
    neutral = steps("red", (0, "text"), (1e-12, "orange"))
    panels: list[Panel] = [
        status(ONE, ITS_TARGET),
        number("Violations", violations, "locale", neutral, "No data unless the check is fresh."),
        number(
            "Population",
            population,
            "locale",
            steps("red", (1, "text")),
            "The individuals that it applies to.",
        ),
        number(
            "Share violating",
            f"sum({violations}) / clamp_min(sum({population}), 1)",
            "percentunit",
            neutral,
            "Of the population.",
        ),
        number(
            "Since the last new violation",
            f"time() - icv_last_new_violation_timestamp_seconds{ONE}",
            "s",
            steps("text"),
            "No data if there has been none since the baseline.",
        ),
        number(
            "Since the last good check", age(ONE), "s", steps("text"), "The age of these numbers."
        ),
        *follow_up(ONE, ITS_TARGET),
        chart(
            "Violations",
            ("violations", violations),
            ("acknowledged", current("icv_acknowledged_violations", ONE)),
            ("limit", f"icv_violations_threshold{ONE}"),
        ),
        new_and_resolved(ONE),
        chart(
            "Population",
            ("population", population),
            ("expected", f"icv_population_expected{ONE}"),
            span=8,
        ),
        chart(
            "Freshness",
            ("age", age(ONE)),
            ("limit", f"icv_check_stale_after_seconds{ONE}"),
            unit="s",
            span=8,
        ),
        chart(
            "Time for the check", ("duration", f"icv_check_duration_seconds{ONE}"), unit="s", span=8
        ),
    ]
    page = "${page:raw}/targets/${target}/constraints/${constraint}"
    return (
        board("owl-icv: constraint", "owl-icv-constraint", panels)
        .with_variable(choice("target"))
        .with_variable(choice("constraint", ITS_TARGET))
        .with_variable(
            dashboard.TextBoxVariable("page")
            .label("Status page")
            .default_value("http://127.0.0.1:12464")
        )
        .link(
            dashboard.DashboardLink("Who violates it")
            .type(d.DashboardLinkType.LINK)
            .url(page)
            .target_blank(True)
        )
    )


def rendered() -> dict[str, str]:
    boards = {"overview.json": overview(), "constraint.json": constraint()}
    return {
        name: json.dumps(each.build(), cls=JSONEncoder, indent=2) + "\n"
        for name, each in boards.items()
    }


if __name__ == "__main__":
    for file_name, text in rendered().items():
        Path(__file__).with_name(file_name).write_text(text, encoding="utf-8")
