# The water feed: 230 gpm to four tanks at 60 psi.
# Data: F. Sarmiento Bolaños, Universidad Católica de Santa María, 2020. Prices are in 2020 USD.
version: 1
name: Water feed
currency: USD
basis: prudent

site: {altitude: 2770 m}
fluid: {kind: water, temperature: 20 degC}

network:                               # the lengths of each size are published; the layout and levels are assumed
  nodes:
    - {name: pump, elevation: 0 m, head: 1 m}
    - {name: header, elevation: 0 m}
    - {name: manifold, elevation: 3 m}
    - {name: tank A, elevation: 5 m, demand: 57.5 gpm, min_pressure: 60 psi}
    - {name: tank B, elevation: 5 m, demand: 57.5 gpm, min_pressure: 60 psi}
    - {name: tank C, elevation: 5 m, demand: 57.5 gpm, min_pressure: 60 psi}
    - {name: tank D, elevation: 5 m, demand: 57.5 gpm, min_pressure: 60 psi}
  links:
    - {name: discharge, from: pump, to: header, length: 3 m, fittings: [check-valve, gate-valve]}
    - {name: main, from: header, to: manifold, length: 33 m, fittings: [{type: elbow-90, count: 3}]}
    - {name: A, from: manifold, to: tank A, length: 8 m, fittings: [ball-valve], group: branches}
    - {name: B, from: manifold, to: tank B, length: 12 m, fittings: [ball-valve], group: branches}
    - {name: C, from: manifold, to: tank C, length: 16 m, fittings: [ball-valve], group: branches}
    - {name: D, from: manifold, to: tank D, length: 20 m, fittings: [ball-valve], group: branches}

duties:
  - {name: spraying, hours_per_year: 3000}       # assumed

pump:
  efficiency: 53 %                     # at 230 gpm
  motor_efficiency: 95 %               # assumed
  price: 1000 USD/kW                   # assumed
  motor: {standard: NEMA, margins: 10 %}         # assumed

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
  min_pressure: 2 m
  rating_margin: 10 %

surge: {closure_time: 2 s}             # assumed

alternatives:
  - name: Published design
    sections:
      - {link: discharge, size: 6 in, designation: Sch 40}
      - {link: main, size: 4 in, designation: Sch 40}
      - {size: 2 in, designation: Sch 40}   # all the remaining links
