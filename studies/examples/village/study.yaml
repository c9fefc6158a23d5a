# A small village's water, by gravity from a tank on the hill. The village and its prices are made up.
version: 1
name: Village water (made up)
currency: USD
basis: prudent

network:                               # or {file: village.inp}, for a tree that is drawn in EPANET
  headloss: hazen-williams
  nodes:
    - {name: tank, elevation: 1260 m, head: 1262 m}          # the source is the node that has a head
    - {name: fork, elevation: 1228 m}
    - {name: school, elevation: 1231 m, demand: 1.2 L/s}
    - {name: upper lane, elevation: 1236 m, demand: 1.6 L/s}
    - {name: square, elevation: 1208 m, demand: 3.1 L/s}
    - {name: clinic, elevation: 1213 m, demand: 0.8 L/s, min_pressure: 20 m}
    - {name: market, elevation: 1199 m, demand: 2.2 L/s}
    - {name: bridge, elevation: 1172 m}
    - {name: mill, elevation: 1184 m, demand: 1.0 L/s}
    - {name: far farms, elevation: 1206 m, demand: 1.9 L/s}
  links:
    - name: main
      from: tank
      to: fork
      length: 1150 m
      existing: {bore: 90 mm, hazen_williams: 120, rating: 10 bar}
      parallel: true                   # a new pipe may be installed beside it
    - {from: fork, to: school, length: 420 m}
    - {from: school, to: upper lane, length: 610 m}
    - {from: fork, to: square, length: 780 m, fittings: [gate-valve]}
    - {from: square, to: clinic, length: 260 m}
    - {from: square, to: market, length: 340 m}
    - {from: market, to: bridge, length: 900 m, fittings: [gate-valve]}
    - {from: bridge, to: mill, length: 380 m}
    - {from: bridge, to: far farms, length: 1450 m}

duties:                                # without these, there is one duty at the nodes' own demands
  - {name: peak hour, hours_per_year: 4000}
  - {name: fire at the market, factor: 50 %, demands: {market: 9 L/s}, min_pressure: 7 m, hours_per_year: 0}

economics: {life: 30 year, discount_rate: 8 %}

materials:
  PE100:
    grade: PE100
    sizes: {from: 32 mm, to: 160 mm}
    price: 3.5 USD/kg
    install: 9 USD/m

limits:
  min_pressure: 10 m
  max_velocity: 2.5 m/s
  rating_margin: 10 %

surge: {closure_time: 30 s}

# design: {split_pipes: true}          # allows more than one size in a link

alternatives:
  - name: By rule of thumb
    sections:
      - {link: main, size: 140 mm, designation: SDR 17}
      - {link: [fork-square, square-market], size: 140 mm, designation: SDR 17}
      - {size: 90 mm, designation: SDR 11}       # all the remaining links
