<FASTOAD_model>
  <data>
    <airframe>
      <allowable_stress units="Pa">70000000.0<!--Bending stress allowed in an arm--></allowable_stress>
      <arm_density units="kg/m**3">1700.0<!--Density of the arms' material--></arm_density>
      <body_ratio>1.0<!--Mass of the arms' joints and mounts, over that of the arms--></body_ratio>
      <body_share>0.086<!--Body mass that carries the load, over take-off mass--></body_share>
      <buckling_stress units="Pa">2000000000.0<!--Stress allowed against an arm's buckling, times its radius over its wall--></buckling_stress>
      <clearance>0.1<!--Gap between propellers, over their diameter--></clearance>
      <drag_coefficient>1.17<!--Drag coefficient of the body--></drag_coefficient>
      <landing_gear_share>0.03<!--Landing gear's mass over take-off mass--></landing_gear_share>
      <least_arm_diameter units="m">0.006<!--Diameter of the thinnest arm--></least_arm_diameter>
      <least_wall units="m">0.001<!--Thinnest wall of an arm--></least_wall>
      <max_span units="m">10.0<!--Greatest span allowed, over the propeller tips--></max_span>
      <reference>
        <front_area units="m**2">0.02<!--Reference body's area from ahead--></front_area>
        <mass units="kg">1.4<!--Take-off mass of the reference body--></mass>
        <top_area units="m**2">0.02<!--Reference body's area from above--></top_area>
      </reference>
    </airframe>
    <avionics>
      <channel_mass units="kg">0.05<!--Mass of each control channel beyond the first--></channel_mass>
      <equipment_mass units="kg">0.0<!--Mass of fixed equipment--></equipment_mass>
      <given_power units="W">0.0<!--Power of the avionics; 0 takes the usual--></given_power>
      <half_mass_at units="kg">2.64<!--Take-off mass at which avionics have half that mass--></half_mass_at>
      <half_power_at units="kg">0.2<!--Take-off mass at which avionics draw half that power--></half_power_at>
      <least_mass units="kg">0.03<!--Mass that avionics have beyond that, however small--></least_mass>
      <reference>
        <mass units="kg">1.13<!--Mass of a large vehicle's avionics and housing--></mass>
        <power units="W">26.7<!--Power of a large vehicle's avionics--></power>
      </reference>
    </avionics>
    <battery>
      <cell>
        <least_voltage units="V">2.8<!--Least voltage of a cell under lasting load--></least_voltage>
        <nominal_voltage units="V">3.7<!--Voltage of a resting cell at half charge--></nominal_voltage>
        <voltage_swing units="V">0.9<!--Fall of a resting cell's voltage from full to empty--></voltage_swing>
      </cell>
      <cold>
        <linear units="1/K">0.004<!--Share of energy lost for each degree of cold--></linear>
        <onset units="K">298.15<!--Cell temperature below which energy is lost--></onset>
        <square units="1/K**2">0.00012<!--Share of energy lost for each degree squared--></square>
      </cold>
      <delivered_share>0.92<!--Share of its label that a new pack holds for flight--></delivered_share>
      <energy_factor>1.0<!--Energy of the battery flown over that of the battery sized--></energy_factor>
      <given_cells>0.0<!--Cells in series; 0 takes the usual number for the power--></given_cells>
      <health>1.0<!--Capacity over that when new; packs retire at 0.8--></health>
      <max_rate units="1/h">25.0<!--Greatest power of a pack over its label energy--></max_rate>
      <reference>
        <hover_power units="W/kg">1790.0<!--Hover power for which a pack weighs one kilogram more--></hover_power>
        <rate units="1/h">6.0<!--Discharge rate in hover beyond which cells are built for less resistance--></rate>
        <resistance units="ohm*A*h">0.052<!--Resistance times capacity of a cell built for energy--></resistance>
        <specific_energy units="W*h/kg">264.0<!--Label energy per mass of a pack that is drained slowly--></specific_energy>
      </reference>
      <reserve>0.2<!--Share of the charge that is left on landing--></reserve>
      <spare_size>0.0<!--Mass of each redundant battery over that of a needed one--></spare_size>
      <specific_energy units="W*h/kg">0.0<!--Label energy per mass; 0 takes that of real packs drained as fast--></specific_energy>
      <warming units="K">10.0<!--Temperature of the cells less that of the air--></warming>
    </battery>
    <environment>
      <altitude units="m">0.0<!--Pressure altitude--></altitude>
      <gravity units="m/s**2">9.80665<!--Acceleration of gravity--></gravity>
      <standard_density units="kg/m**3">1.225<!--Air density at sea level and 15 degrees Celsius--></standard_density>
      <temperature units="K">288.15<!--Air temperature where the vehicle flies--></temperature>
    </environment>
    <error>
      <drag>0.0<!--Error of the model in this design's drag, as the logarithm of a ratio--></drag>
      <dry_mass>0.0<!--Error of the model in this design's dry mass, as the logarithm of a ratio--></dry_mass>
      <energy>0.0<!--Error of the model in the energy that this design uses, as the logarithm of a ratio--></energy>
    </error>
    <esc>
      <efficiency>0.95<!--Efficiency of a speed controller--></efficiency>
      <reference>
        <mass units="kg">0.115<!--Mass of the reference speed controller--></mass>
        <power units="W">3108.0<!--Reference speed controller's power rating--></power>
      </reference>
    </esc>
    <mission>
      <climb_speed units="m/s">3.0<!--Rate of climb--></climb_speed>
      <cruise_speed units="m/s">15.0<!--Airspeed in cruise--></cruise_speed>
      <headwind units="m/s">0.0<!--Wind against the direction of flight, on every leg--></headwind>
      <landing_time units="s">60.0<!--Time at hover power that an unplanned landing takes--></landing_time>
      <payload units="kg">2.0<!--Payload, with its container--></payload>
      <payload_power units="W">0.0<!--Electrical power of the payload--></payload_power>
      <thrust_to_weight>1.8<!--Take-off thrust over weight--></thrust_to_weight>
    </mission>
    <motor>
      <least_torque_ratio>1.3<!--Least peak over hover torque of a usual motor--></least_torque_ratio>
      <reference>
        <diameter units="m">0.69<!--Propeller that the reference motor is made for--></diameter>
        <friction_torque units="N*m">0.03<!--Reference motor's friction torque--></friction_torque>
        <kv units="rad/s/V">33.3333<!--Reference motor's speed constant--></kv>
        <mass units="kg">0.4<!--Mass of the reference motor--></mass>
        <peak_torque units="N*m">2.81714286<!--Reference motor's peak torque--></peak_torque>
        <rated_torque units="N*m">2.32<!--Reference motor's continuous torque--></rated_torque>
        <resistance units="ohm">0.019<!--Reference motor's resistance--></resistance>
      </reference>
      <torque_exponent>2.8<!--Exponent of propeller diameter in a motor's torque--></torque_exponent>
    </motor>
    <performance>
      <correction>1.0<!--Hover time measured over that predicted--></correction>
    </performance>
    <propeller>
      <coaxial_loss>0.155<!--Share of thrust lost where rotors share an arm--></coaxial_loss>
      <edgewise_factor>4.65<!--Growth of profile power with advance ratio squared--></edgewise_factor>
      <efficiency_factor>1.0<!--Propeller efficiency over that of the fits--></efficiency_factor>
      <given_diameter units="m">0.0<!--Propeller diameter; 0 leaves it to the sizing--></given_diameter>
      <given_pitch units="m">0.0<!--Propeller pitch; 0 takes the best for hover--></given_pitch>
      <induced_factor>1.15<!--Induced power over that of momentum theory--></induced_factor>
      <lift_slope units="1/rad">5.7<!--Slope of a blade's lift coefficient--></lift_slope>
      <mass_exponent>2.4<!--Exponent of diameter in a propeller's mass--></mass_exponent>
      <pitch_exponent>0.2<!--Fall of the usual pitch ratio with diameter--></pitch_exponent>
      <reference>
        <diameter units="m">0.2794<!--Diameter of the reference propeller--></diameter>
        <drag_coefficient>0.0326<!--Mean blade drag at the reference size--></drag_coefficient>
        <mass units="kg">0.014999<!--Mass of the reference propeller--></mass>
        <pitch_ratio>0.4<!--Usual pitch ratio at the reference size--></pitch_ratio>
        <size units="m">0.4<!--Diameter at which the reference pitch and drag hold--></size>
      </reference>
      <solidity>0.0954929658551372<!--Blade over disk area--></solidity>
      <speed_limit units="m/s">50.0<!--Greatest revolutions a second times diameter--></speed_limit>
      <wake_share>0.525<!--Share of forward flight's saving in induced power that is lost--></wake_share>
    </propeller>
    <safety>
      <authority_margin>0.05<!--Spare thrust beyond that at which control just holds--></authority_margin>
      <derating>1.0<!--Factor on every failure rate--></derating>
      <failure_rate>
        <battery units="1/h">1e-06<!--Failure rate of one battery--></battery>
        <flight_controller units="1/h">5e-05<!--Failure rate of one flight controller--></flight_controller>
        <imu units="1/h">3e-06<!--Failure rate of one inertial unit--></imu>
        <motor units="1/h">1e-06<!--Failure rate of one motor--></motor>
        <propeller units="1/h">1e-08<!--Failure rate of one propeller--></propeller>
        <speed_controller units="1/h">1e-05<!--Failure rate of one speed controller--></speed_controller>
      </failure_rate>
    </safety>
    <scatter>
      <energy>0.0<!--Energy used on this flight against the vehicle's usual, as the logarithm of a ratio--></energy>
    </scatter>
    <sizing>
      <base_mass units="kg">0.25<!--Mass added to the payload in the mass ratio--></base_mass>
      <disk_loading units="N/m**2">100.0<!--Weight over the area of all propellers--></disk_loading>
      <energy_ratio units="W*h/kg">70.0<!--Battery's label energy over the mass assumed--></energy_ratio>
      <esc_ratio>1.2<!--Speed controller's current rating over the greatest need--></esc_ratio>
      <mass_ratio>4.0<!--Take-off mass assumed, over the payload plus the base mass--></mass_ratio>
      <max_mass units="kg">200.0<!--Greatest take-off mass allowed--></max_mass>
      <torque_ratio>1.1<!--Motor's torque rating over the greatest need--></torque_ratio>
      <voltage_ratio>1.05<!--Battery's least voltage over the motor's greatest need--></voltage_ratio>
    </sizing>
  </data>
</FASTOAD_model>
