"""The nominal mission, stage by stage."""

from functools import partial

from uav_mdo.report._blocks import Block, Picture, Table, folded_if_long
from uav_mdo.report._words import Results, TradeUnits, amount, percent
from uav_mdo.report.figures._mission import charge_along, draw_charge, draw_power
from uav_mdo.results import vehicle_of


def mission_blocks(results: Results) -> list[Block]:
    vehicle = vehicle_of(results)
    if not (vehicle and (mission := vehicle.mission) and mission.stages):
        return []
    rows = [
        [stage.name, *map(_amount, (stage.duration, stage.power, stage.duration * stage.power), "sWJ"), percent(left)]
        for stage, left in zip(mission.stages, charge_along(mission)[1][1:], strict=True)
    ]
    full = _amount(mission.full_energy, "J")
    return [
        Picture(partial(draw_power, mission), "With nominal inputs. It includes any heat lost inside the pack."),
        Picture(partial(draw_charge, mission), f"A full charge gives {full}. A worse flight than this ends lower."),
        folded_if_long("Each stage", Table(["Stage", "Time", "Power", "Energy", "Charge left"], rows)),
    ]


def _amount(value: float, units: str) -> str:
    return amount(value, TradeUnits(units), 3)
