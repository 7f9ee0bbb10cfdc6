"""Configuration files for the tests, and the reading of output files without FAST-OAD's help."""

import json
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from ruamel.yaml import YAML
from scipy import special

from tests.fastoad_plugin.generated import PLUGIN

HERE = Path(__file__).parent
PAGE = (HERE.parents[1] / "docs/how-to/fastoad.md").read_text(encoding="utf-8")
ROD = """
input_file: inputs.xml
output_file: outputs.xml
driver: om.ScipyOptimizeDriver(optimizer='SLSQP')
model:
  sizing: {id: rod.sizing}
  service: {id: rod.service}
optimization:
  design_variables: [{name: "data:rod:safety_factor", lower: 0.5, upper: 4}]
  constraints: [{name: "data:rod:margin", lower: 0}]
  objective: [{name: "data:rod:mass"}]
"""
ROD_DATA = """<FASTOAD_model><data><rod>
  <load units="kN">30</load><allowable units="MPa">300</allowable><strength units="MPa">300</strength>
</rod></data></FASTOAD_model>"""


def parsed(text):
    return YAML(typ="safe").load(text)


def from_page(marker):
    """The one YAML block of the manual that holds `marker`."""
    (block,) = [block for block in re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL) if marker in block]
    return parsed(block)


def shipped(vehicle):
    return parsed((PLUGIN / "configurations" / f"{vehicle}.yml").read_text(encoding="utf-8"))


def reliable_rod():
    """The rod's configuration with the manual's `imports:` and `driver:` in it."""
    return parsed(ROD) | from_page("data:rod:load")


def write_configuration(configuration):
    yaml = YAML(typ="safe")
    yaml.sort_base_mapping_type_on_output = False
    yaml.dump(configuration, Path("conf.yml"))


def optimize(oad, configuration, source):
    write_configuration(configuration)
    oad.generate_inputs("conf.yml", source, overwrite=True)
    return oad.optimize_problem("conf.yml", overwrite=True)


def element(name, file="outputs.xml"):
    parser = ElementTree.XMLParser(target=ElementTree.TreeBuilder(insert_comments=True))
    return ElementTree.parse(file, parser).find(name.replace(":", "/"))


def value(name, file="outputs.xml"):
    text = element(name, file).text
    return json.loads(text) if "[" in text else float(text)


def comment(name):
    return element(name)[0].text


def log_std(cov):
    return np.sqrt(np.log1p(cov**2))


def exact_safety_factor(pf, load_cov, strength_cov=0.0, correlation=0.0):
    """For a lognormal load against a lognormal strength, whose log ratio is normal."""
    load, strength = log_std(load_cov), log_std(strength_cov)
    spread = np.sqrt(load**2 + strength**2 - 2 * np.log1p(correlation * load_cov * strength_cov))
    return np.exp(-special.ndtri(pf) * spread + (strength**2 - load**2) / 2)
