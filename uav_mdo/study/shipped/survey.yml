# A fixed wing that carries a 2 kg sensor over 100 km, despite the model's own error and an uncertain flight.
# Conceptual design, and no certification. The take-off mass of a winged vehicle can be wrong by a factor of two.
title: Survey, 2 kg over 100 km on a fixed wing
model: uav_mdo.FixedWingSizing
limit_model: uav_mdo.FixedWingFlight           # flies the legs of model_options
model_options:
  legs:
    - {type: climb, height: 120 m}
    - {type: cruise, distance: 100 km}         # this distance is data:mission:range
    - {type: descent, height: 120 m, speed: 2 m/s}
inputs:
  data:mission:payload: 2 kg
design:
  data:sizing:mass_ratio: {lower: 1, upper: 40}
  data:sizing:battery_ratio: {lower: 0.1, upper: 20}
  data:sizing:voltage_ratio: {lower: 1, upper: 10}
  data:wing:loading: {lower: 40 N/m**2, upper: 400 N/m**2}
  data:wing:aspect_ratio: {lower: 5, upper: 14}
  data:wing:limit_load_factor: {lower: 3.8, upper: 12}
  data:mission:cruise_speed: {lower: 10 m/s, upper: 40 m/s}
  data:cruise_drive:propeller:pitch_ratio: {lower: 0.3, upper: 0.6}
  data:sizing:cruise_drive:propeller_speed_ratio: {lower: 0.01, upper: 1}
  data:sizing:cruise_drive:torque_ratio: {lower: 1, upper: 20}
  data:sizing:cruise_drive:esc_ratio: {lower: 1, upper: 15}
minimize: data:weight:MTOW
random:
  # The model's error on five real aircraft, as logarithms. Remove each once you have flown, or weighed, your own.
  data:error:energy: {law: normal, std: 0.15}
  data:error:dry_mass: {law: normal, std: 0.25}
  # The scatter from flight to flight is assumed, not measured: put your own in its place.
  data:battery:energy_factor: {law: lognormal, cov: 0.025}
  data:aerodynamics:drag_factor: {law: lognormal, cov: 0.1}
  data:cruise_drive:propeller:efficiency_factor: {law: lognormal, cov: 0.03}
  data:wing:max_lift_coefficient: {law: lognormal, cov: 0.05}
  data:wing:spar_strength: {law: lognormal, cov: 0.1}
  data:mission:headwind: {law: normal, std: 1}
  data:mission:airspeed_error: {law: normal, std: 1}
  data:mission:gust_speed: {law: gumbel, mean: 5, std: 1.5}     # a flight's largest, in m/s
limits:                   # Example targets, per flight.
  data:margin:energy: {lower: 0, pf: 1e-2}     # below 0 it draws on the last fifth of the battery
  data:margin:stall: {lower: 0, pf: 1e-3}
  data:margin:gust: {lower: 0, pf: 1e-3}
  data:margin:battery_power: {lower: 0, pf: 1e-2}
  data:margin:cruise_drive:power: {lower: 0, pf: 1e-2}
  data:margin:cruise_drive:voltage: {lower: 0, pf: 1e-2}
  data:margin:cruise_drive:torque: {lower: 0, pf: 1e-2}
  data:margin:cruise_drive:propeller_speed: {lower: 0, pf: 1e-2}
