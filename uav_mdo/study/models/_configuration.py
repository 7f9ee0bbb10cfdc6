"""The problem of a FAST-OAD configuration file. FAST-OAD is optional, and is imported only to build it."""

import sys
from dataclasses import dataclass
from pathlib import Path

import openmdao.api as om

from uav_mdo._errors import InputError

CONFIGURATION_SUFFIXES = (".yml", ".yaml", ".toml")


@dataclass(frozen=True)
class ConfiguredProblem:
    """Builds the problem anew on each call, with its inputs read. `input_file` replaces the one that `file` names."""

    file: Path
    input_file: str | None = None

    def __call__(self) -> om.Problem:
        try:
            from fastoad.api import FASTOADProblemConfigurator
        except ImportError:
            raise InputError(
                f"{self.file.name} is read as a FAST-OAD configuration file: install uav_mdo with its extra 'fastoad'"
            ) from None
        _unregister_forgotten()
        try:
            configurator = FASTOADProblemConfigurator(self.file)
            if self.input_file is not None:
                configurator.input_file_path = self.input_file
            problem = configurator.get_problem(read_inputs=True)
            problem.setup()
        except Exception as error:
            cause = " ".join(str(getattr(error, "message", error)).split())[:400]
            raise InputError(f"FAST-OAD cannot build {self.file} ({type(error).__name__}: {cause})") from error
        return problem


def _unregister_forgotten() -> None:
    """A study reads the user's modules anew. FAST-OAD would keep the old ones, and then lose their systems."""
    from pelix.framework import FrameworkFactory  # type: ignore[import-not-found, unused-ignore]

    if FrameworkFactory.is_framework_running():
        for bundle in FrameworkFactory.get_framework().get_bundles():
            if bundle.get_symbolic_name() not in sys.modules:
                bundle.uninstall()
