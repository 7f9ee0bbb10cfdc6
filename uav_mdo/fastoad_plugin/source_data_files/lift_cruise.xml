<FASTOAD_model>
  <data>
    <aerodynamics>
      <drag_factor>1.0<!--Parasite drag over its estimate--></drag_factor>
    </aerodynamics>
    <airframe>
      <allowable_stress units="Pa">70000000.0<!--Bending stress allowed in an arm--></allowable_stress>
      <areal_mass units="kg/m**2">1.2<!--Mass of skin and ribs per area of wing, tail or fuselage--></areal_mass>
      <arm_density units="kg/m**3">1700.0<!--Density of the arms' material--></arm_density>
      <bore_ratio>0.9<!--Inner over outer diameter of an arm--></bore_ratio>
      <drag_coefficient>1.2<!--Drag coefficient of the body--></drag_coefficient>
      <systems_share>0.12<!--Servos, wires and landing gear over the take-off mass (fitted)--></systems_share>
    </airframe>
    <avionics>
      <channel_mass units="kg">0.0<!--Mass of each control channel beyond the first--></channel_mass>
      <equipment_mass units="kg">0.3<!--Mass of fixed equipment--></equipment_mass>
      <power units="W">15.0<!--Power of the avionics and the payload--></power>
    </avionics>
    <battery>
      <energy_factor>1.0<!--Energy of the battery flown over that of the battery sized--></energy_factor>
      <spare_size>0.0<!--Mass of each redundant battery over that of a needed one--></spare_size>
      <specific_energy units="W*h/kg">224.0<!--Battery energy per mass--></specific_energy>
      <specific_power units="W/kg">2400.0<!--Greatest battery power per mass--></specific_power>
      <usable_share>0.8<!--Share of the battery's energy that is usable--></usable_share>
    </battery>
    <cruise_drive>
      <esc>
        <efficiency>0.95<!--Efficiency of a speed controller (cruise drive)--></efficiency>
      </esc>
      <propeller>
        <efficiency_factor>0.9<!--Propeller efficiency over that of the fits (cruise drive)--></efficiency_factor>
        <pitch_ratio>0.6<!--Propeller pitch over diameter (cruise drive)--></pitch_ratio>
        <solidity>0.0954929658551372<!--Blade over disk area (cruise drive)--></solidity>
        <speed_limit units="m/s">44.45<!--Greatest revolutions a second times diameter (cruise drive)--></speed_limit>
        <thrust_factor>1.0<!--Thrust over that of the fits, at the same speed and power (cruise drive)--></thrust_factor>
      </propeller>
      <thrust_to_weight>0.4<!--Static thrust of the cruise propeller over weight--></thrust_to_weight>
    </cruise_drive>
    <environment>
      <altitude units="m">0.0<!--Pressure altitude--></altitude>
      <gravity units="m/s**2">9.80665<!--Acceleration of gravity--></gravity>
      <standard_density units="kg/m**3">1.225<!--Air density at sea level and 15 degrees Celsius--></standard_density>
      <temperature units="K">288.15<!--Air temperature where the vehicle flies--></temperature>
    </environment>
    <error>
      <dry_mass>0.0<!--Error of the model in this design's dry mass, as the logarithm of a ratio--></dry_mass>
      <energy>0.0<!--Error of the model in the energy that this design uses, as the logarithm of a ratio--></energy>
    </error>
    <esc>
      <efficiency>0.95<!--Efficiency of a speed controller--></efficiency>
      <reference>
        <mass units="kg">0.115<!--Mass of the reference speed controller--></mass>
        <power units="W">3108.0<!--Reference speed controller's power rating--></power>
      </reference>
      <voltage_law>
        <exponent>0.3333333333333333<!--Exponent of power in the speed controller's voltage rating--></exponent>
        <offset units="V">0.0<!--Constant term of the speed controller's voltage rating--></offset>
        <scale units="V">44.4<!--Speed controller's voltage rating at the reference power--></scale>
      </voltage_law>
    </esc>
    <fuselage>
      <fineness>5.0<!--Length of the fuselage over its diameter--></fineness>
      <packing_density units="kg/m**3">250.0<!--Payload, battery and equipment per fuselage volume--></packing_density>
    </fuselage>
    <mission>
      <airspeed_error units="m/s">0.0<!--Airspeed flown less that intended--></airspeed_error>
      <bank_angle units="rad">0.5235987755982988<!--Bank angle in turns--></bank_angle>
      <climb_speed units="m/s">3.0<!--Rate of climb--></climb_speed>
      <cruise_speed units="m/s">20.0<!--Airspeed in cruise--></cruise_speed>
      <gust_speed units="m/s">7.62<!--Vertical gust (by default the dive gust of Part 23)--></gust_speed>
      <headwind units="m/s">0.0<!--Wind against the direction of flight, on every leg--></headwind>
      <max_stall_speed units="m/s">15.0<!--Greatest stall speed allowed--></max_stall_speed>
      <payload units="kg">20.0<!--Payload, with its container--></payload>
      <stall_factor>1.2<!--Least airspeed over stall speed--></stall_factor>
      <thrust_to_weight>1.6<!--Take-off thrust over weight--></thrust_to_weight>
    </mission>
    <motor>
      <reference>
        <friction_torque units="N*m">0.03<!--Reference motor's friction torque--></friction_torque>
        <kv units="rad/s/V">33.3333<!--Reference motor's speed constant--></kv>
        <mass units="kg">0.575<!--Mass of the reference motor--></mass>
        <peak_torque units="N*m">2.81714286<!--Reference motor's peak torque--></peak_torque>
        <rated_torque units="N*m">2.32<!--Reference motor's continuous torque--></rated_torque>
        <resistance units="ohm">0.03<!--Reference motor's resistance--></resistance>
      </reference>
      <voltage_law>
        <exponent>0.36<!--Exponent of power in the motor's voltage estimate--></exponent>
        <scale units="V">1.84<!--Motor voltage estimated for 1 W of power--></scale>
      </voltage_law>
    </motor>
    <propeller>
      <coaxial_loss>0.0<!--Share of thrust lost where rotors share an arm--></coaxial_loss>
      <efficiency_factor>1.0<!--Propeller efficiency over that of the fits--></efficiency_factor>
      <pitch_ratio>0.35<!--Propeller pitch over diameter--></pitch_ratio>
      <reference>
        <diameter units="m">0.2794<!--Diameter of the reference propeller--></diameter>
        <mass units="kg">0.014999<!--Mass of the reference propeller--></mass>
      </reference>
      <solidity>0.0954929658551372<!--Blade over disk area--></solidity>
      <speed_limit units="m/s">44.45<!--Greatest revolutions a second times diameter--></speed_limit>
      <thrust_factor>1.0<!--Thrust over that of the fits, at the same speed and power--></thrust_factor>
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
      <glide_height units="m">120.0<!--Height at which the cruise motor is lost--></glide_height>
    </safety>
    <sizing>
      <battery_ratio>0.55<!--Battery mass over the payload--></battery_ratio>
      <cruise_drive>
        <esc_ratio>1.1<!--Speed controller rating over launch need (cruise drive)--></esc_ratio>
        <kv_ratio>1.5<!--Motor speed constant over its first estimate (cruise drive)--></kv_ratio>
        <propeller_speed_ratio>0.9<!--Propeller speed at launch, over its limit (cruise drive)--></propeller_speed_ratio>
        <torque_ratio>1.1<!--Peak motor torque over launch torque (cruise drive)--></torque_ratio>
      </cruise_drive>
      <esc_ratio>1.1<!--Speed controller rating over take-off need--></esc_ratio>
      <kv_ratio>1.0<!--Motor speed constant over its first estimate--></kv_ratio>
      <mass_ratio>4.2<!--Take-off mass assumed, over the payload--></mass_ratio>
      <propeller_speed_ratio>0.98<!--Propeller speed at take-off, over its limit--></propeller_speed_ratio>
      <torque_ratio>1.2<!--Peak motor torque over take-off torque--></torque_ratio>
      <voltage_ratio>1.1<!--Battery over take-off voltage--></voltage_ratio>
    </sizing>
    <tail>
      <arm_ratio>0.4<!--Tail arm over wing span--></arm_ratio>
      <horizontal_volume>0.5<!--Horizontal tail volume (Raymer)--></horizontal_volume>
      <load_share>0.1<!--Load on the tail boom over the wing's limit load--></load_share>
      <vertical_volume>0.04<!--Vertical tail volume (Raymer)--></vertical_volume>
    </tail>
    <wing>
      <aspect_ratio>7.0<!--Span squared over wing area--></aspect_ratio>
      <limit_load_factor>4.0<!--Load factor that the wing is sized for--></limit_load_factor>
      <loading units="N/m**2">145.0<!--Weight assumed over wing area--></loading>
      <max_lift_coefficient>1.2<!--Lift coefficient of the wing at stall--></max_lift_coefficient>
      <safety_factor>1.5<!--Breaking load over limit load--></safety_factor>
      <spar_density units="kg/m**3">1600.0<!--Density of the spar's material--></spar_density>
      <spar_strength units="Pa">300000000.0<!--Stress at which the spar breaks--></spar_strength>
      <taper_ratio>0.7<!--Tip chord over root chord--></taper_ratio>
      <thickness_ratio>0.12<!--Thickness of the wing over its chord--></thickness_ratio>
    </wing>
  </data>
</FASTOAD_model>
