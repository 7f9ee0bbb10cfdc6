"""The report page and its plots, drawn from the content of results.json alone."""

from uav_mdo.report import (
    plot_analysis,
    plot_convergence,
    plot_importance,
    plot_layout,
    plot_limit_state,
    plot_limits,
    plot_mass,
    plot_prices,
    plot_ranking,
    plot_sweep,
    render_report,
)

__all__ = [
    "plot_analysis",
    "plot_convergence",
    "plot_importance",
    "plot_layout",
    "plot_limit_state",
    "plot_limits",
    "plot_mass",
    "plot_prices",
    "plot_ranking",
    "plot_sweep",
    "render_report",
]
