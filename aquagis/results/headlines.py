"""The few figures that sum a run up, for the terminal and the report's first page."""

from aquagis.results.outcome import Outcome

__all__ = ["headlines"]


def headlines(outcome: Outcome, *, with_demand: bool = True) -> list[tuple[str, str]]:
    words, totals, rows = outcome.words, outcome.totals, []
    currency = totals.get("currency", "")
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
        "pipe_cost": "{:,.2f} " + currency.replace("{", "").replace("}", ""),
        "buildable_extra_cost": "{:,.2f}",
        "saving_percent": "{:.1f} %",
        "budget_total": "{:,.2f} " + currency.replace("{", "").replace("}", ""),
        "epanet_max_head_difference_m": "{:.4f} m",
    }
    return rows + [
        (words(f"total-{key}"), pattern.format(totals[key]).strip())
        for key, pattern in patterns.items()
        if totals.get(key) is not None
    ]
