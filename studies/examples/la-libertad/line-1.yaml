# Tailings to the dam, over a crest 25 m high.
# Data: W. Villa Aranda, Universidad Nacional de Ingeniería, Lima, 2011. Prices are in 2011 USD.
version: 1
name: "Line 1, to the dam"
currency: USD
basis: prudent

fluid:
  kind: slurry
  solids: {specific_gravity: 2.7, d50: 212 um}
  density: 1250 kg/m3
  concentration: {by_weight: 31.63 %}
  durand_factor: 1.03
  friction_model: equivalent-fluid     # as published, but with Thomas's viscosity instead of half that of water
  deposition_model: durand

route:
  profile: [[0, 3918], [100, 3943], [850, 3918.7]]   # only these three levels were published
  inlet_level: 3918 m
  fittings:
    - {at: 0 m, equivalent_length: 36.54 m, name: bends and valves}
    - {at: 850 m, k: 1, name: exit}

duties:
  - {name: nominal, solids: 54.93 t/h, hours_per_year: 8760}
  - {name: design, flow: 164 m3/h, hours_per_year: 0}

pump:
  efficiency: 66 %                     # on water; the head ratio derates it
  motor_efficiency: 95 %               # assumed
  station_cost: 31163 USD              # one pump and motor, from the published bill
  price: 0 USD/kW
  motor: {standard: NEMA, margins: [10 %, 20 %], derating: 95 %}
  suction: {level: 1.3 m, loss: 0.047 m, npsh_required: 3.5 m}   # npsh_required is assumed

site: {air_pressure: 62.3 kPa}

economics: {life: 10 year, discount_rate: 8 %, energy_price: 0.08 USD/kWh}   # assumed

materials:
  PE100:
    grade: PE100
    sizes: {from: 125 mm, to: 200 mm}
    roughness: 0.228 mm                # as published: 0.0015 times the bore
    price: 5.3 USD/kg                  # derived: the published pipes cost 5.0 to 5.3 USD/kg
    install: 0 USD/m                   # not published, so it is left out of every design
  bought:                              # the published pipe, at 237.4 USD for 12 m
    roughness: 0.228 mm
    elastic_modulus: 1034 MPa          # for surge; assumed, as for PE100
    surge_allowance: 150 %
    pipes:
      - {size: 180 mm, od: 180 mm, wall: 6.6 mm, designation: PN 6, rating: 6 bar, price: 19.78 USD/m}

limits:                                # assumed
  deposition_margin: 10 %              # the publication used no margin; its pipes for lines 1 to 3 fail even with none
  max_velocity: 4 m/s
  min_pressure: 0.5 m
  rating_margin: 10 %

protection:                            # assumed: the line drains from its crest after a trip, and must let air in
  offer: [air_valve, flywheel]         # the air valve must be of a kind that is made for slurry

design:
  step: 10 m
  change_cost: 200 USD                 # assumed
  min_length: 60 m
  lines: 2                             # duty and standby

alternatives:
  - name: Published design
    sections:
      - {material: bought, size: 180 mm}
