"""The one list of the kinds of analysis. Each has a file `_KIND.py` in study/analyses and in report/analyses."""

ANALYSIS_KINDS = (
    "assess",
    "sobol",
    "polynomial_chaos",
    "screening",
    "modes",
    "pf_bounds",
    "pbox",
    "qmu",
    "redesign",
    "quantile_bound",
    "overload",
    "exceedance",
    "codesign",
)
