import json
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from tests.report import cases
from uav_mdo import InputError
from uav_mdo import plots as report
from uav_mdo.results._format import json_ready

PLOTS = [name for name in report.__all__ if name.startswith("plot_")]


def texts(figure):
    return [text for text in figure.findobj(Text) if text.get_visible() and text.get_text()]


def test_bars_have_the_lengths_of_the_results():
    def widths(figure):
        return [bar.get_width() for bar in figure.axes[0].patches]

    results = cases.ranking()
    assert widths(report.plot_mass(results)) == [3.5, 2.5, 2.8, 2.2]
    assert widths(report.plot_importance(results)) == pytest.approx([70, 30])
    assert widths(report.plot_prices(results)) == pytest.approx([0.16])
    assert widths(report.plot_ranking(results)) == [57.3, 31, 0]


def test_less_scatter_is_a_gain_whichever_way_the_objective_runs():
    results = cases.optimal()
    results["objective"]["sense"] = "maximize"
    results["random"]["wind"] |= {"mean": [5, 5], "std": [2, 1]}
    results["prices"]["scatter"] = {"wind": {"value": [-3, -4], "measure": "std"}}
    assert report.plot_prices(results).axes[0].patches[0].get_width() == pytest.approx(0.1 * (3 * 2 + 4 * 1))


def test_limits_are_marked_at_target_interval_and_estimate():
    axes = report.plot_limits(cases.given(a=cases.limit(1e-4), b=cases.unfailing(1e-6))).axes[0]
    marks = {(line.get_ydata()[0], line.get_marker()): line.get_xdata()[-1] for line in axes.lines}
    expected = {
        (0, "|"): 1e-3,
        (0, "None"): 1.0392e-4,
        (0, "o"): 1e-4,
        (1, "|"): 1e-3,
        (1, "None"): 1e-6,
        (1, "<"): 1e-6,
    }
    assert marks == pytest.approx(expected)


def test_the_limit_state_is_drawn_where_the_margin_is_zero():
    figure = report.plot_limit_state(cases.optimal(), limit="energy")
    shading, boundary = figure.axes[0].collections
    assert boundary.get_paths()[0].vertices.sum(axis=1) == pytest.approx(4)
    assert shading.get_paths()[0].contains_point((3, 3))
    assert not shading.get_paths()[0].contains_point((0, 0))
    assert "failed samples: 1" in [text.get_text() for text in texts(figure)]


def test_a_limit_state_of_one_input_is_a_curve_and_a_crash_is_a_failure():
    state = {"inputs": ["x"], "units": [None], "x": [[0, 1, 2, 3]], "g": [[2, 1, 0, -1]], "calls": 7}
    state |= {"design_point": [2], "median": [1], "samples": {"x": [1, 2.5, 3], "g": [1, -0.5, None]}}
    figure = report.plot_limit_state(cases.given(a=cases.limit(0.1, limit_state=state)))
    assert figure.axes[0].lines[-1].get_xydata().tolist() == [[2, 0]]
    assert "failed samples: 2" in [text.get_text() for text in texts(figure)]


def test_a_sweep_is_drawn_in_order_with_a_gap_where_there_is_no_design():
    for show, expected in {"objective": [7, 6, 5.5], "radius": [7 / 30, 6 / 30, 5.5 / 30]}.items():
        axes = report.plot_sweep(cases.sweep(), show=show).axes[0]
        assert list(axes.lines[0].get_xdata()) == [1e-6, 1e-4, 1e-3, 1e-2]
        np.testing.assert_allclose(axes.lines[0].get_ydata(), [np.nan, *expected])
    estimates = report.plot_sweep(cases.sweep(), show="pf").axes[0].lines[1]
    np.testing.assert_allclose(estimates.get_ydata(), [np.nan, 1e-4, 1e-3, 1e-2])


def test_convergence_shows_each_index_against_its_own_target():
    line = report.plot_convergence(cases.optimal(), show="beta").axes[0].lines[1]
    assert line.get_ydata() == pytest.approx([-2.99, 0.11, 0.0], abs=1e-3)


@pytest.mark.parametrize("plot", sorted(set(PLOTS) - {"plot_sweep", "plot_ranking", "plot_analysis"}))
@pytest.mark.slow
def test_a_users_text_is_drawn_whole_inside_the_figure(plot):
    results = cases.hostile()
    for cycle in results["history"]:
        cycle["objective"] = -1.234567e-7 * (1 + 1e-3 * cycle["cycle"])  # ticks of many digits
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # a missing glyph warns
        figure = getattr(report, plot)(results)
        FigureCanvasAgg(figure).draw()
    axes = figure.axes[0]
    low, high = axes.get_ylim()
    ticks = [text for text in axes.get_yticklabels() if low <= text.get_position()[1] <= high]
    for text in [*figure.texts, *axes.texts, *ticks, *(text for each in figure.legends for text in each.get_texts())]:
        box = text.get_window_extent()
        assert 0 <= box.x0 <= box.x1 <= figure.bbox.x1, text
        assert 0 <= box.y0 <= box.y1 <= figure.bbox.y1, text


@pytest.mark.parametrize("plot", PLOTS)
def test_a_plot_of_nothing_says_what_is_missing(plot):
    with pytest.raises(InputError, match="nothing to plot"):
        getattr(report, plot)({"format": 1, "status": "optimal"})


def test_a_wrong_name_is_answered_with_the_nearest():
    with pytest.raises(InputError, match="energy"):
        report.plot_limit_state(cases.optimal(), limit="enrgy")


@pytest.mark.slow
def test_plots_read_a_folder_or_a_file_and_leave_pyplot_and_the_style_alone():
    Path("results.json").write_text(json.dumps(json_ready(cases.optimal())))
    script = """
import json, pathlib, sys, matplotlib
from uav_mdo.study.report import plot_mass
before = dict(dict.items(matplotlib.rcParams))
figure = plot_mass(json.loads(pathlib.Path("results.json").read_text()))
assert figure._repr_png_().startswith(b"\\x89PNG")
assert "matplotlib.pyplot" not in sys.modules and before == dict(dict.items(matplotlib.rcParams))
"""
    subprocess.run([sys.executable, "-c", script], check=True)
    assert [len(report.plot_mass(source).axes[0].patches) for source in (".", Path("results.json"))] == [4, 4]
