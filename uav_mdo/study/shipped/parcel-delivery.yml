# A multirotor that takes a 2 kg parcel to a door 5 km away, over a town, and comes back.
# `uav-mdo compare` ranks layouts for it. Conceptual design, and no certification.
title: Parcel delivery, 2 kg to a door 5 km away
model: uav_mdo.MultirotorSizing
limit_model: uav_mdo.MultirotorFlight          # flies the layout and the legs of model_options
model_options:
  calibration: fleet
  layout: coaxial_quad
  max_failures: 1                              # with it come a second battery and voting flight controllers
  legs:                                        # the parcel is carried throughout, in case it is not taken
    - {type: climb, height: 100 m}
    - {type: cruise, distance: 10 km}          # out and back; this distance is data:mission:range
    - {type: hover, name: drop, duration: 60 s}
    - {type: descent, height: 100 m, speed: 2.5 m/s}
inputs:
  data:mission:payload: 2 kg
  data:battery:health: 80 %                    # the last flight before the pack retires
  data:battery:reserve: 20 %
  data:battery:spare_size: 20 %                # the second battery has only to land the vehicle
design:
  data:sizing:mass_ratio: {lower: 0.5, upper: 60}
  data:sizing:disk_loading: {lower: 20 N/m**2, upper: 250 N/m**2}
  data:sizing:energy_ratio: {lower: 5 W*h/kg, upper: 200 W*h/kg}
  data:mission:cruise_speed: {lower: 3 m/s, upper: 30 m/s}
minimize: data:weight:MTOW
# A risk per flight hour counts what changes from flight to flight, for a vehicle that has been weighed and flown.
# The error of a design never flown is one draw for all its flights: `compare` gives it as the band on each mass.
random:
  data:scatter:energy: {law: normal, std: 0.025}       # from logged flights
  data:mission:headwind: {law: normal, std: 1.5 m/s}   # assumed: what the forecast missed, all the way out and back
limits:                   # Each is half of its objective, which leaves room for hardware failures and sampling error.
  data:margin:energy: {lower: 0, pf_per_hour: 5e-4}    # it would draw on the reserve, so it lands early: 1e-3
  data:margin:landing: {lower: 0, pf_per_hour: 5e-8}   # the whole pack cannot finish and land, a crash: 1e-7
compare:
  layouts: [quad, hexa, octo, coaxial_quad, coaxial_hexa]
