"""The page as one of OpenMDAO's reports. Every om.Problem loads this module, so it imports nothing until it must."""

import logging
import sys
from contextlib import suppress
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import openmdao.api as om

NAME = "uav_mdo"
_PAGE, _RESULTS = f"{NAME}_report.html", f"{NAME}_results.json"


def register() -> None:
    """The `openmdao_report` entry point."""
    from openmdao.utils.reports_system import register_report

    from uav_mdo.evaluation import report_by_default

    report = register_report(
        NAME, write_report, "Verdict, design and limits of a SORADriver run", "Problem", "run_driver", "post"
    )
    # As registered, the hook would fire once, and a second run would be left with the first one's page.
    _, settings = report.hooks.pop()
    report.register_hook_args(**{**settings, "ncalls": None})
    report_by_default(NAME)


def write_report(problem: "om.Problem") -> None:
    drivers = sys.modules.get("uav_mdo.design._driver")
    if not (drivers and isinstance(problem.driver, drivers.SORADriver) and problem.driver.solution):
        return
    try:
        _write(problem)
    except Exception as error:  # the run is done, and its report must not undo it
        logging.getLogger(__name__).warning("SORADriver's report could not be written: %r", error)


def _write(problem: "om.Problem") -> None:
    from uav_mdo.report import render_report
    from uav_mdo.results import replace_files, results_json
    from uav_mdo.study.record._collect import collect_results

    folder = problem.get_reports_dir()
    for name in (_PAGE, _RESULTS):  # if this fails, an earlier run's page must not pass for this one's
        with suppress(FileNotFoundError):
            (folder / name).unlink()
    results = collect_results(problem, problem.driver.solution, may_run=problem.driver.options["verify"] != "off")
    results["title"] = results["title"] or folder.parent.name.removesuffix("_out")
    if problem.comm.rank == 0:
        replace_files(folder, {_PAGE: render_report(results).encode(), _RESULTS: results_json(results).encode()})
