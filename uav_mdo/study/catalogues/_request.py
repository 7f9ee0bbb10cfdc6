"""A study's `parts`, checked against its models and read, before anything is run."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from uav_mdo._errors import InputError
from uav_mdo.study.catalogues._catalogue import Catalogue, find_catalogues, read_catalogue
from uav_mdo.study.catalogues._columns import KINDS
from uav_mdo.study.models._loading import Models, named_path
from uav_mdo.study.schema._parts import Parts
from uav_mdo.study.schema._source import Source
from uav_mdo.study.schema._study import Study
from uav_mdo.vehicle import (
    MTOW,
    FixedWingFlight,
    FixedWingSizing,
    LiftCruiseFlight,
    LiftCruiseSizing,
    MultirotorFlight,
    MultirotorSizing,
)

_FLIGHTS = {MultirotorSizing: MultirotorFlight, LiftCruiseSizing: LiftCruiseFlight, FixedWingSizing: FixedWingFlight}


@dataclass(frozen=True)
class PartsRequest:
    settings: Parts
    catalogues: dict[str, Catalogue]
    files: list[Path]
    by_price: bool
    currency: str

    @property
    def notices(self) -> list[str]:
        return [notice for catalogue in self.catalogues.values() for notice in catalogue.notices]


def plan_parts(source: Source, study: Study, models: Models) -> PartsRequest | None:
    if study.parts is None:
        return None
    with source.at("parts"):
        _check_study(study, models)
        places = find_catalogues(named_path(source.folder, study.parts.catalogue))
        catalogues = {kind: read_catalogue(KINDS[kind], place, study.parts.decimal) for kind, place in places.items()}
        unpriced = [each for each in catalogues.values() if np.isnan(each.figures["price"]).all() and each.names]
        if unpriced and study.parts.minimize == "price":
            raise InputError(f"{unpriced[0].label} has no prices: add a column 'price', or write 'minimize: mass'")
        by_price = not unpriced and study.parts.minimize != "mass"
        for kind, each in catalogues.items():
            if by_price:
                catalogues[kind] = each.without(np.isnan(each.figures["price"]), "they have no price")
            elif 0 < len(unpriced) < len(catalogues) and each is unpriced[0] and study.parts.minimize is None:
                notice = f"{each.label} has no prices, so the lightest combination is sought, and not the cheapest."
                catalogues[kind] = replace(each, notices=(*each.notices, notice))
        currencies = list({each.currency: each for each in catalogues.values() if each.currency}.values())
        if len(currencies) > 1:
            both = " and ".join(f"{each.label} in {each.currency}" for each in currencies[:2])
            raise InputError(f"the prices cannot be added up, with {both}: use one currency")
    files = [path for path, _ in places.values()]
    return PartsRequest(study.parts, catalogues, files, by_price, currencies[0].currency if currencies else "")


def _check_study(study: Study, models: Models) -> None:
    sizing: Any = models.main.make()
    flight: Any = models.limit.make() if models.limit else None
    if type(sizing) not in _FLIGHTS:
        raise InputError(f"real parts need one of the models uav_mdo.{', '.join(each.__name__ for each in _FLIGHTS)}")
    own_flight = _FLIGHTS[type(sizing)]
    if type(flight) is not own_flight and (flight or study.limits):
        raise InputError(
            f"real parts are held to 'limits' in flight: write 'limit_model: uav_mdo.{own_flight.__name__}'"
        )
    groups: list[Any] = [sizing, flight]
    for group in filter(None, groups):
        if group.options["calibration"] != "fleet":
            cause = "the reference calibration has no cells, sag or avionics, so real parts would not fly as it says"
            raise InputError(f"{cause}: add 'calibration: fleet' to the options of each model")
        for name in (name for name in group.disciplines if group.options[name] is not None):
            raise InputError(f"real parts are chosen with the fleet's own models: remove the option '{name}'")
    if study.minimize != MTOW.name or study.optimize is False:
        raise InputError(
            f"the search starts from the lightest design: write 'minimize: {MTOW.name}', and let it optimise"
        )
