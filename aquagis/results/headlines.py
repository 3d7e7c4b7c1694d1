"""The few figures that sum a run up, for the terminal and the report's first page."""

from aquagis.results.outcome import Outcome

__all__ = ["headlines"]


def headlines(outcome: Outcome, *, with_demand: bool = True) -> list[tuple[str, str]]:
    words, totals, rows = outcome.words, outcome.totals, []
    if with_demand and totals.get("population"):
        flows = totals["flows_lps"]
        rows.append((words("q-future"), str(totals["population"])))
        rows.append(
            (
                words("flows"),
                " / ".join(f"{flows[key]:.3f}" for key in ("mean", "peak_day", "peak_hour"))
                + " L/s",
            )
        )
    money = "{:,.2f} " + totals.get("currency", "").replace("{", "").replace("}", "")
    patterns = {
        "points": "{}",
        "triangles": "{}",
        "contour_m": "{:g} m",
        "length_m": "{:.2f} m",
        "cut_m3": "{:.1f} m³",
        "fill_m3": "{:.1f} m³",
        "services": "{}",
        "pipe_length_m": "{:.2f} m",
        "loops": "{}",
        "chambers": "{}",
        "pressure_zones": "{}",
        "min_pressure_m": "{:.2f} m",
        "max_static_m": "{:.2f} m",
        "critical_node": "{}",
        "pipe_cost": money,
        "buildable_extra_cost": money,
        "saving_percent": "{:.1f} %",
        "budget_total": money,
        "epanet_max_head_difference_m": "{:.4f} m",
    }
    for key, pattern in patterns.items():
        if (value := totals.get(key)) is None:
            continue
        label = words(f"total-{key}")
        if key == "saving_percent" and value < 0:
            label, value = words("extra-over-usual"), -value
        elif key in ("min_pressure_m", "max_static_m") and totals.get("services"):
            label = words("at-services", what=label)  # mains and inlets may pass these
        rows.append((label, pattern.format(value).strip()))
    return rows
