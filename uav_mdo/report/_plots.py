"""The report's plots, for a notebook. `results` is the content of results.json, or a path to it or its folder."""

from collections.abc import Mapping
from typing import Any

from matplotlib.figure import Figure

from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.report._facts import is_uncertain
from uav_mdo.report._source import Source, load
from uav_mdo.report._words import variable_of
from uav_mdo.report.analyses._registry import analysis_figures
from uav_mdo.report.figures._convergence import draw_index_history, draw_objective_history
from uav_mdo.report.figures._estimates import draw_estimates
from uav_mdo.report.figures._glyphs import with_all_glyphs
from uav_mdo.report.figures._layouts import draw_layout, draw_ranking
from uav_mdo.report.figures._limit_state import draw_limit_state
from uav_mdo.report.figures._mass import draw_mass
from uav_mdo.report.figures._sensitivity import draw_importance, draw_prices
from uav_mdo.report.figures._sweep import draw_sweep_design, draw_sweep_estimates, draw_sweep_objective
from uav_mdo.results import layout_of, ranking_of


def plot_mass(results: Source) -> Figure:
    """The parts of the mass, beside the deterministic design's.

    Parameters
    ----------
    results
        The content of results.json, or the path of that file or its folder.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which is neither shown nor saved.
    """
    return _drawn(draw_mass(load(results)), "mass breakdown: tag the model's masses 'mass_breakdown'")


def plot_limits(results: Source) -> Figure:
    """The estimate, interval and target of each limit, or of the 12 most critical.

    Parameters
    ----------
    results
        The content of results.json, or the path of that file or its folder.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which is neither shown nor saved.
    """
    data = load(results)
    return _drawn(draw_estimates(data["limits"]) if is_uncertain(data) else None, "limit with a random input")


def plot_convergence(results: Source, *, show: str = "objective") -> Figure:
    """The "objective", or with "beta" each binding limit's margin at its target point, cycle by cycle.

    Parameters
    ----------
    results
        The content of results.json, or the path of that file or its folder.
    show
        "objective" or "beta".

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which is neither shown nor saved.
    """
    choices = {"objective": draw_objective_history, "beta": draw_index_history}
    return _drawn(choices[_chosen(show, choices, "show")](load(results)), f"history of the {show}")


def plot_limit_state(results: Source, *, limit: str | None = None) -> Figure:
    """Where a limit fails, with its design point and samples; by default the first limit that has a picture.

    Parameters
    ----------
    results
        The content of results.json, or the path of that file or its folder.
    limit
        The limit's name.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which is neither shown nor saved.
    """
    limits = load(results)["limits"]
    names = list(limits) if limit is None else [_chosen(limit, limits, "limit")]
    pictured = [limits[name] for name in names if limits[name]["limit_state"]]
    missing = "such limit state: one is stored for up to 4 active limits of a design that was checked by sampling"
    return _drawn(draw_limit_state(pictured[0]) if pictured else None, missing)


def plot_importance(results: Source) -> Figure:
    """Each random input's share in the failure of each limit, or of the 12 most critical.

    Parameters
    ----------
    results
        The content of results.json, or the path of that file or its folder.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which is neither shown nor saved.
    """
    return _drawn(draw_importance(load(results)["limits"]), "limit with a design point")


def plot_prices(results: Source) -> Figure:
    """What the objective gains from 10 % less scatter in each input, to first order.

    Parameters
    ----------
    results
        The content of results.json, or the path of that file or its folder.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which is neither shown nor saved.
    """
    return _drawn(draw_prices(load(results)), "optimum that pays for scatter")


def plot_sweep(results: Source, *, show: str = "objective") -> Figure:
    """The "objective", the limits' "pf", or a design variable by its name, against what the sweep varies.

    Parameters
    ----------
    results
        The content of results.json, or the path of that file or its folder.
    show
        "objective", "pf", or the name of a design variable.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which is neither shown nor saved.
    """
    data = load(results)
    choices = {"objective": draw_sweep_objective, "pf": draw_sweep_estimates}
    name = _chosen(show, {**choices, **data["design"]}, "show")
    return _drawn(choices[name](data) if name in choices else draw_sweep_design(data, name), f"sweep of '{show}'")


def plot_layout(results: Source) -> Figure:
    """The rotors from above.

    Parameters
    ----------
    results
        The content of results.json, or the path of that file or its folder.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which is neither shown nor saved.
    """
    return _drawn(draw_layout(layout_of(load(results))), "rotor layout")


def plot_ranking(results: Source) -> Figure:
    """The mass and verdict of each layout that was compared.

    Parameters
    ----------
    results
        The content of results.json, or the path of that file or its folder.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which is neither shown nor saved.
    """
    return _drawn(draw_ranking(ranking_of(load(results))), "ranking of sized layouts")


def plot_analysis(results: Source, analysis: str | int = 1, *, figure: int = 1) -> Figure:
    """A figure of the analysis with this title or number, or of the first of this kind. Numbers count from 1.

    Parameters
    ----------
    results
        The content of results.json, or the path of that file or its folder.
    analysis
        Its title, number or kind.
    figure
        Which of its figures.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which is neither shown nor saved.
    """
    analyses = list(enumerate(load(results)["analyses"], 1))
    if not analyses:
        return _drawn(None, "analysis")
    choices = {str(key): each for k, each in reversed(analyses) for key in (each["kind"], each["title"], k)}
    chosen = choices[_chosen(str(analysis), choices, "analysis")]
    figures = dict(enumerate(analysis_figures(chosen), 1))
    return _drawn(figures.get(figure), f"figure {figure!r} of '{chosen['title']}', which has {len(figures)}")


def _chosen(name: str, choices: Mapping[str, Any], option: str) -> str:
    if not isinstance(name, str) or name not in choices:
        hint = nearest_hint(str(name), [variable_of(each) or each for each in choices])
        raise InputError(f"{option} is {name!r}, which is not in these results; {hint}")
    return next(each for each in choices if each == name)


def _drawn(figure: Figure | None, missing: str) -> Figure:
    if figure is None:
        raise InputError(f"there is nothing to plot, since these results hold no {missing}")
    return with_all_glyphs(figure)
