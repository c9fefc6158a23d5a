# The cyclones' overflow.
# Data: W. Villa Aranda, Universidad Nacional de Ingeniería, Lima, 2011. Prices are in 2011 USD.
version: 1
name: "Line 3, cyclone overflow"
currency: USD
basis: prudent

fluid:
  kind: slurry
  solids: {specific_gravity: 2.7, d50: 80 um}
  density: 1110 kg/m3
  durand_factor: 0.81
  friction_model: equivalent-fluid     # as published, but with Thomas's viscosity instead of half that of water
  deposition_model: durand

route:
  profile: [[0, 3918], [1580, 3922.78]]   # a uniform slope is assumed
  inlet_level: 3918 m
  fittings:
    - {at: 0 m, equivalent_length: 40.81 m, name: bends and valves}
    - {at: 1580 m, k: 1, name: exit}

duties:
  - {name: design, flow: 136 m3/h, hours_per_year: 8760}   # the hours are assumed

pump:
  efficiency: 63 %                     # on water; the head ratio derates it
  motor_efficiency: 95 %               # assumed
  station_cost: 28819 USD              # one pump and motor, from the published bill
  price: 0 USD/kW
  motor: {standard: NEMA, margins: [10 %, 20 %], derating: 95 %}

economics: {life: 10 year, discount_rate: 8 %, energy_price: 0.08 USD/kWh}   # assumed

materials:
  PE100:
    grade: PE100
    sizes: {from: 125 mm, to: 200 mm}
    roughness: 0.228 mm                # as published: 0.0015 times the bore
    price: 5.3 USD/kg                  # derived: the published pipes cost 5.0 to 5.3 USD/kg
    install: 0 USD/m                   # not published, so it is left out of every design
  bought:                              # the published pipe, at 286.8 USD for 12 m
    roughness: 0.228 mm
    elastic_modulus: 1034 MPa          # for surge; assumed, as for PE100
    surge_allowance: 150 %
    pipes:
      - {size: 180 mm, od: 180 mm, wall: 8.6 mm, designation: PN 8, rating: 8 bar, price: 23.90 USD/m}

limits:                                # assumed
  deposition_margin: 10 %              # the publication used no margin; its pipes for lines 1 to 3 fail even with none
  max_velocity: 4 m/s
  min_pressure: 0.5 m
  rating_margin: 10 %

design:
  step: 20 m
  change_cost: 200 USD                 # assumed
  min_length: 100 m
  lines: 2                             # duty and standby

alternatives:
  - name: Published design
    sections:
      - {material: bought, size: 180 mm}
