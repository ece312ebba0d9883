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
SAME = "on (instance, target, constraint)"
DOWN = '(count(up{job="owl-icv"} == 0) or vector(0))'
DRILL_DOWN = (
    "/d/owl-icv-constraint?var-target=${__field.labels.target}"
    "&var-constraint=${__field.labels.constraint}&${datasource:queryparam}&${__url_time_range}"
)
VERDICTS = {"0": ("NOT KNOWN", "red"), "1": ("Violated", "orange"), "2": ("Conforms", "green")}


def age(selector: str) -> str:
    return f"time() - icv_check_last_success_timestamp_seconds{selector}"


def fresh(selector: str) -> str:
    """Writes PromQL for the constraints whose last check succeeded, and recently enough."""
    recent = f"{age(selector)} <= icv_check_stale_after_seconds{selector}"
    return f"((icv_check_success{selector} == 1) and {SAME} ({recent}))"


def current(metric: str, selector: str) -> str:
    return f"({metric}{selector} and {SAME} {fresh(selector)})"


def unchecked(selector: str) -> str:
    return f"(count(icv_check_success{selector}) - (count({fresh(selector)}) or vector(0)))"


def verdict(selector: str, target: str) -> str:
    """Writes PromQL for the verdict: 0 for not known, 1 for violated, and 2 for conforms.

    A masked check, or a failed test of consistency, leaves "conforms" not known.
    """
    known = f"(({unchecked(selector)} + {DOWN}) == bool 0)"
    violated = f"max(icv_violated{selector} or icv_inconsistent{target})"
    doubts = f"icv_masked{selector} == 1 or icv_consistency_check_success{target} == 0"
    sure = f"((count({doubts}) or vector(0)) == bool 0)"
    return f"{known} * ({violated} + 2 * (1 - {violated}) * {sure}) or vector(0)"


def growth(counter: str, selector: str) -> str:
    return f"sum(increase({counter}{selector}[$__rate_interval]))"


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
    about = "Conforms only if every check is fresh, can fail and found nothing, on consistent data."
    panel = number("Status", verdict(selector, target), "none", steps("red"), about)
    return panel.mappings([d.ValueMap(words)]).color_mode(c.BigValueColorMode.BACKGROUND)


def chart(
    title: str, *series: tuple[str, str], unit: str = "short", span: int = 12
) -> timeseries.Panel:
    """Makes a panel of time series. Its lines break off where the checks did."""
    panel = (
        timeseries.Panel()
        .title(title)
        .datasource(DATASOURCE)
        .unit(unit)
        .min(0)
        .line_interpolation(c.LineInterpolation.STEP_AFTER)
        .fill_opacity(12)
        .span_nulls(False)
        .color_scheme(dashboard.FieldColor().mode(d.FieldColorModeId.SHADES).fixed_color("blue"))
        .legend(common.VizLegendOptions().show_legend(True).display_mode(c.LegendDisplayMode.LIST))
        .span(span)
        .height(8)
    )
    for letter, (legend, expression) in zip("ABCD", series, strict=False):
        panel.with_target(query(expression, legend, letter=letter).range())
    for name, colour in {"error": "red", "warning": "orange", "new": "red", "limit": "red"}.items():
        panel.override_by_name(
            name, [d.DynamicConfigValue("color", {"mode": "fixed", "fixedColor": colour})]
        )
    return panel


def bars(title: str, expression: str, legend: str, unit: str = "short") -> bargauge.Panel:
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
    return chart(
        "New and resolved",
        ("new", growth("icv_new_violations_total", selector)),
        ("resolved", growth("icv_resolved_violations_total", selector)),
    )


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
    violations = current("icv_violations", TARGETS)
    able = f"unless {SAME} icv_masked{TARGETS} == 1"
    conforming = f"(count({current('icv_violated', TARGETS)} == 0 {able}) or vector(0))"
    neutral = steps("red", (0, "text"), (1, "orange"))
    panels: list[Panel] = [
        status(TARGETS, TARGETS),
        number(
            "Conformance",
            f"{conforming} / (count(icv_check_success{TARGETS}) + {DOWN})",
            "percentunit",
            steps("red", (0.5, "orange"), (1, "green")),
            "The share of constraints that are freshly checked, not masked and not violated.",
        ),
        number(
            "Violations",
            f"sum(icv_violations{TARGETS})",
            "short",
            neutral,
            "At each constraint's last good check.",
        ),
        number(
            "Newly broken",
            f"sum(time() - icv_newest_open_violation_timestamp_seconds{TARGETS} < bool 3600)",
            "short",
            neutral,
            "Constraints with an unfixed violation that began in the last hour.",
        ),
        number(
            "Not checked",
            f"{unchecked(TARGETS)} + {DOWN}",
            "short",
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
        chart("Violations by severity", ("{{severity}}", f"sum by (severity) {violations}")),
        new_and_resolved(TARGETS),
        bars("Worst constraints", f"topk(10, icv_violations{TARGETS})", "{{constraint}}"),
        bars("Violations by kind", f"sum by (kind) (icv_violations{TARGETS})", "{{kind}}"),
        bars("Oldest results", f"topk(10, {age(TARGETS)})", "{{constraint}}", "s"),
        chart("Constraints not checked", ("error", unchecked(TARGETS))),
        chart("Time for a run", ("{{target}}", f"icv_run_duration_seconds{TARGETS}"), unit="s"),
    ]
    everything = d.VariableOption(text="All", value="$__all")
    targets = choice("target").multi(True).include_all(True).all_value(".+").current(everything)
    return board("owl-icv: overview", "owl-icv-overview", panels).with_variable(targets)


def constraint() -> dashboard.Dashboard:
    violations, population = current("icv_violations", ONE), current("icv_population", ONE)
    neutral = steps("red", (0, "text"), (1e-12, "orange"))
    panels: list[Panel] = [
        status(ONE, '{target="$target"}'),
        number("Violations", violations, "short", neutral, "No data unless the check is fresh."),
        number(
            "Population",
            population,
            "short",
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
        chart(
            "Violations", ("violations", violations), ("limit", f"icv_violations_threshold{ONE}")
        ),
        new_and_resolved(ONE),
        chart("Population", ("population", population), span=8),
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
        .with_variable(choice("constraint", '{target="$target"}'))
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
