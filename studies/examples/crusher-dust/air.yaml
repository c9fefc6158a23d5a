# The compressed air that pulses the collector's cartridges.
# Data: F. Sarmiento Bolaños, Universidad Católica de Santa María, 2020. Prices are in 2020 USD.
version: 1
name: Air main
currency: USD
basis: prudent

site: {altitude: 2770 m}
fluid: {kind: air, temperature: 20 degC}

network:
  nodes:
    - compressor
    - {name: collector, demand: 47 L/s}          # as free air
  links:
    - {name: main, from: compressor, to: collector, length: 12.4 m}

duties:
  - {name: pulsing, hours_per_year: 2000}        # assumed

compressor: {efficiency: 70 %, motor_efficiency: 95 %, price: 1000 USD/kW, pressure_drop: 0.3 bar}   # assumed

dryer:
  flow: 60 L/s
  factors: [0.7, 1.155]                # the manufacturer's factors for pressure and temperature

receiver:
  swing: 1.724 bar
  cycle: 30 s
  temperature: 25 degC
  flow_pressure: 8.86 bar              # as published, and very conservative: see the warning
  spare: 10 %
  slenderness: 1.5
  allowable_stress: 137 MPa

economics: {life: 20 year, discount_rate: 8 %, energy_price: 0.08 USD/kWh}   # assumed

materials:
  steel:
    grade: API 5L B
    designations: Sch 40
    corrosion: 0.05 mm/year            # assumed
    pipes:
      - {size: 2 in, price: 15 USD/m, install: 7 USD/m}
      - {size: 3 in, price: 17.5 USD/m, install: 10 USD/m}   # assumed, between the adjacent sizes
      - {size: 4 in, price: 20 USD/m, install: 13 USD/m}
      - {size: 6 in, price: 50 USD/m, install: 30 USD/m}

limits:
  min_pressure: 8.29 bar               # the published 9.01 bar absolute
  max_velocity: 10 m/s                 # assumed, as is the next
  rating_margin: 10 %

alternatives:
  - name: Published design
    sections:
      - {size: 2 in, designation: Sch 40}
