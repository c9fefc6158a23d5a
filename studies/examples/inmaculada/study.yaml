# The gravity tailings line of the Inmaculada mine, Peru, with its published design.
# Data: J. López Bonilla, Pontificia Universidad Católica del Perú, 2014.
#
# The source gives no prices, hours or wear rates. Every price here is assumed, so the costs show the method
# and say nothing of the real line.
version: 1
name: Inmaculada gravity tailings line (assumed prices)
currency: USD
basis: prudent

fluid:
  kind: slurry
  solids: {specific_gravity: 2.71, d50: 27 um}
  carrier: {density: 1000 kg/m3, viscosity: 1 cP}
  density: 1500 kg/m3                  # overrides the concentration, which is rounded
  concentration: {by_volume: 29 %}
  rheology: {yield_stress: 3.8516 Pa, plastic_viscosity: 0.0749 Pa s}
  # rheology: rheometer.csv            # or fit the source's readings, and interpolate to this concentration
  friction_model: darby                # as published. The report shows that the line fails under other models
  deposition_model: oroskar-turian-theory

route:
  profile: profile.csv
  inlet_level: 4724.993 m
  fittings:
    - {at: 0 m, k: 0.78, name: entrance}
    - {at: 190.565 m, k: 0.223, name: reducer}
    - {at: 213.585 m, k: 0.07, name: mitre}
    - {at: 474.192 m, k: 0.07, name: mitre}
    - {at: 531.941 m, k: 0.07, name: mitre}
    - {at: 970.817 m, k: 1, name: exit}

duties:
  - {name: design, flow: 202 m3/h, hours_per_year: 8000}   # the hours are assumed

economics: {life: 15 year, discount_rate: 8 %}             # assumed

materials:
  lined steel:
    grade: API 5L B
    designations: [Sch 40]
    liner: 6 mm
    corrosion: 0.1 mm/year             # assumed: external corrosion
    # wear: {rate: 0.3 mm/year, at: 3 m/s, exponent: 2.5}   # an example; get your rate from a test
    price: 1.5 USD/kg                  # assumed, like every price below
    liner_price: 150 USD/m2
    pipes:
      - size: 5 in
        install: 80 USD/m
        flanges: {spacing: 12 m, prices: {150: 200 USD, 300: 420 USD}}
      - size: 6 in
        install: 90 USD/m
        flanges: {spacing: 12 m, prices: {150: 240 USD, 300: 520 USD}}
      - size: 8 in
        install: 110 USD/m
        flanges: {spacing: 12 m, prices: {150: 360 USD, 300: 780 USD}}
      - size: 10 in
        install: 135 USD/m
        flanges: {spacing: 12 m, prices: {150: 520 USD, 300: 1150 USD}}

chokes:
  site_spacing: 100 m                  # a choke station may be placed at this spacing, or at the published place
  sites: [860 m]
  cost: 3000 USD                       # assumed

orifices: {}                           # sizes the chokes' plates, and checks them for cavitation

supports:
  temperature_swing: 30.5 K
  bends:                               # the published horizontal bend. Vertical bends are found from the profile
    - {at: 62.956 m, entering: -36 deg, leaving: 44 deg}

# The limits and the design rules are assumed.
limits:
  shut_in: false                       # the line drains to the dam, and is never closed at the bottom
  max_velocity: 4 m/s
  min_pressure: 3 kPa                  # limited by the ground: the published line has 4 kPa at its first crest
  deposition_margin: 10 %
  rating_margin: 10 %

surge:
  closure_time: 60 s                   # assumed: the line drains, and no valve closes against its flow

design:
  step: 10 m
  change_cost: 1000 USD
  min_length: 50 m

alternatives:
  - name: Published design
    sections:
      - {to: 190.565 m, material: lined steel, size: 8 in, designation: Sch 40}
      - {material: lined steel, size: 6 in, designation: Sch 40}
    chokes:
      - {at: 860 m, k: 212}            # published as between 839 and 910 m
