# The floor sump.
# Data: W. Villa Aranda, Universidad Nacional de Ingeniería, Lima, 2011. Prices are in 2011 USD.
version: 1
name: "Sump"
currency: USD
basis: prudent

fluid:
  kind: slurry
  solids: {specific_gravity: 2.7, d50: 212 um}
  density: 1310 kg/m3
  durand_factor: 1.03
  friction_model: equivalent-fluid     # as published, but with Thomas's viscosity instead of half that of water
  deposition_model: durand

route:
  profile: [[0, 3918], [9.5, 3922.5]]   # a uniform slope is assumed
  inlet_level: 3918 m
  fittings:
    - {at: 0 m, equivalent_length: 7.62 m, name: bends and valves}
    - {at: 9.5 m, k: 1, name: exit}

duties:
  - {name: design, flow: 72 m3/h, hours_per_year: 1000}   # the hours are assumed

pump:
  efficiency: 66.5 %                     # on water; the head ratio derates it
  motor_efficiency: 95 %               # assumed
  station_cost: 7500 USD              # the pump and motor, from the published bill
  price: 0 USD/kW
  motor: {standard: NEMA, margins: [10 %, 20 %], derating: 95 %}

economics: {life: 10 year, discount_rate: 8 %, energy_price: 0.08 USD/kWh}   # assumed

materials:
  PE100:
    grade: PE100
    sizes: {from: 90 mm, to: 140 mm}
    roughness: 0.153 mm                # as published: 0.0015 times the bore
    price: 5.3 USD/kg                  # derived: the published pipes cost 5.0 to 5.3 USD/kg
    install: 0 USD/m                   # not published, so it is left out of every design
  bought:                              # the published bore, at 50 USD for the whole length
    roughness: 0.153 mm
    wave_speed: 150 m/s                # for surge; assumed, as for thin PE100
    surge_allowance: 150 %
    pipes:
      - {size: 102 mm, bore: 102 mm, rating: 4 bar, price: 5.26 USD/m}   # the rating is assumed

limits:                                # assumed
  deposition_margin: 10 %              # the publication used no margin; its pipes for lines 1 to 3 fail even with none
  max_velocity: 4 m/s
  min_pressure: 0.5 m
  rating_margin: 10 %

surge:
  closure_time: 1 s                    # assumed: on such a short line, the pump's run-down acts as a slow closure

design:
  step: 9.5 m

alternatives:
  - name: Published design
    sections:
      - {material: bought, size: 102 mm}
