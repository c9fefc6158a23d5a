# The sump line, which returns the wetted dust. It has no branches, so it is a line.
# Data: F. Sarmiento Bolaños, Universidad Católica de Santa María, 2020. Prices are in 2020 USD.
version: 1
name: Sump line
currency: USD
basis: prudent

fluid:
  kind: slurry
  temperature: 20 degC
  solids: {specific_gravity: 1.96, d50: 35 um}   # specific gravity derived from the two values below
  concentration: {by_weight: 11.5 %}
  density: 1058 kg/m3

route:
  profile: [[0, 2770], [120, 2784.8]]  # a uniform slope is assumed
  inlet_level: 2770 m
  fittings:
    - {at: 60 m, k: 3.16, name: bends and valves}

duties:
  - {name: pumping out, flow: 230 gpm, hours_per_year: 3000}   # assumed: all of the water feed

pump: {efficiency: 55 %, motor_efficiency: 95 %, price: 1000 USD/kW}   # assumed

economics: {life: 20 year, discount_rate: 8 %, energy_price: 0.08 USD/kWh}   # assumed

materials:
  steel:
    grade: API 5L B
    designations: Sch 40
    roughness: 0.0457 mm
    corrosion: 0.05 mm/year            # assumed
    pipes:
      - {size: 2 in, price: 15 USD/m, install: 7 USD/m}
      - {size: 3 in, price: 17.5 USD/m, install: 10 USD/m}   # assumed, between the adjacent sizes
      - {size: 4 in, price: 20 USD/m, install: 13 USD/m}
      - {size: 6 in, price: 50 USD/m, install: 30 USD/m}

limits:                                # assumed
  deposition_margin: 10 %
  max_velocity: 3.5 m/s
  min_pressure: 0.5 m
  rating_margin: 10 %

surge: {closure_time: 5 s}             # assumed

design:
  step: 120 m

alternatives:
  - name: Published design
    sections:
      - {material: steel, size: 4 in, designation: Sch 40}
