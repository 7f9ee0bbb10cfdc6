"""Writes the plugin's descriptions and source data files from the declarations.

python -m tests.fastoad_plugin.generated
"""

from functools import partial
from pathlib import Path
from xml.etree import ElementTree

from tests.vehicle.variables_page import variables_of
from uav_mdo import fastoad_plugin
from uav_mdo.fastoad_plugin._systems import SYSTEMS
from uav_mdo.vehicle._aircraft import SURVEY
from uav_mdo.vehicle._legs import ORGAN_TRANSPORT, read_legs

PLUGIN = Path(fastoad_plugin.__file__).parent
VEHICLES = {"quadrotor": (), "multirotor": ORGAN_TRANSPORT, "fixed_wing": SURVEY, "lift_cruise": ORGAN_TRANSPORT}


def declared(vehicle, group, **options):
    return variables_of(SYSTEMS[f"uav_mdo.{vehicle}.{group}"][0](**options))


def descriptions():
    found = {}
    for vehicle in VEHICLES:
        for group in ("sizing", "flight", *(["safety"] if f"uav_mdo.{vehicle}.safety" in SYSTEMS else [])):
            inputs, outputs = declared(vehicle, group)
            found = {variable.name: variable.description for variable in (*inputs, *outputs)} | found
    for inputs, outputs in (
        declared("multirotor", "sizing", calibration="fleet"),
        declared("multirotor", "flight", calibration="fleet"),
        declared("multirotor", "performance"),
    ):
        found = {variable.name: variable.description for variable in (*inputs, *outputs)} | found
    return "".join(f"{name} || {description}\n" for name, description in sorted(found.items()))


def source_data(vehicle, **options):
    """The numbers of the legs are left out: they would override those of the configuration file."""
    (inputs, outputs), (flight_inputs, _) = (declared(vehicle, group, **options) for group in ("sizing", "flight"))
    legs = read_legs(VEHICLES[vehicle]) if VEHICLES[vehicle] else ()
    of_legs = [number for leg in legs for number in leg.numbers.values()]
    variables = {variable.name: variable for variable in (*flight_inputs, *inputs)}
    root = ElementTree.Element("FASTOAD_model")
    leaves = {}
    for name in sorted(variables.keys() - {variable.name for variable in (*outputs, *of_legs)}):
        element = root
        for tag in name.split(":"):
            element = ElementTree.SubElement(element, tag) if element.find(tag) is None else element.find(tag)
        leaves[name] = element
    ElementTree.indent(root)
    for name, element in leaves.items():
        variable = variables[name]
        comment = ElementTree.Comment(variable.description)
        comment.tail, element.text = element.text, repr(float(variable.default))
        element.insert(0, comment)
        if variable.units:
            element.set("units", variable.units)
    return ElementTree.tostring(root, encoding="unicode") + "\n"


FILES = {
    "models/variable_descriptions.txt": descriptions,
    **{f"source_data_files/{vehicle}.xml": partial(source_data, vehicle) for vehicle in VEHICLES},
    "source_data_files/multirotor_fleet.xml": partial(source_data, "multirotor", calibration="fleet"),
}

if __name__ == "__main__":
    for file, write in FILES.items():
        (PLUGIN / file).write_text(write(), encoding="utf-8")
