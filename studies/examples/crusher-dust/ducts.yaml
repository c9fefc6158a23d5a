# Ducts from five hoods to one collector and its fan.
# Data: F. Sarmiento Bolaños, Universidad Católica de Santa María, 2020. Prices are in 2020 USD.
version: 1
name: Dust ducts
currency: USD
basis: prudent

site: {altitude: 2770 m}
fluid:
  kind: air
  temperature: 25 degC
  density: 0.833 kg/m3                 # as published; without it, the standard atmosphere gives 0.844
  viscosity: 1.849e-5 Pa s

network:
  headloss: churchill
  nodes:                               # a hood's k is its entry loss; 1 is added for accelerating the air
    - {name: "1", hood: {belt_width: 1.22 m, k: 0.2}}
    - {name: "2", hood: {belt_width: 1.22 m, k: 0.2}}
    - {name: "4", hood: {area: 3.23 ft2, rate: 3307 short_ton/h, drop: 4.92 ft, lump: 0.43 ft, k: 0.2}}
    - {name: "5", hood: {area: 3.23 ft2, rate: 3307 short_ton/h, drop: 4.92 ft, lump: 0.43 ft, k: 0.2}}
    - {name: "7", hood: {area: 8 ft2, rate: 3307 short_ton/h, drop: 4.92 ft, lump: 0.43 ft, k: 0.2}}
    - "3"
    - "6"
    - "8"
    - "9"
    - "10"
    - collector
  # Each duct's total K is the published one. Its split into fittings is assumed, and k is the remainder.
  links:
    - {from: "1", to: "3", length: 5 m, fittings: [elbow-90, elbow-30]}
    - {from: "2", to: "3", length: 2 m, fittings: [elbow-90, entry], k: 0.043}
    - {from: "4", to: "6", length: 6.5 m, fittings: [{type: elbow-90, count: 2}, elbow-45, entry], k: 0.02}
    - {from: "5", to: "6", length: 4 m, fittings: [elbow-90], k: 0.02}
    - {from: "6", to: "8", length: 10 m, fittings: [{type: elbow-90, count: 2}, elbow-45, {type: expansion, k: -0.45}]}
    - {from: "7", to: "8", length: 2 m, fittings: [entry]}
    - {from: "3", to: "9", length: 40 m, fittings: [{type: elbow-90, count: 3}, elbow-45, entry, {type: expansion, k: -0.48}]}
    - {from: "8", to: "9", length: 10 m, fittings: [{type: elbow-90, count: 2}, {type: expansion, k: -0.45}]}
    - {from: "9", to: "10", length: 26 m, fittings: [{type: elbow-90, count: 4}, expansion]}
    - {name: 10-11, from: "10", to: collector, length: 1 m, fittings: [elbow-90, reduction]}   # one of two inlets
    - {name: 10-12, from: "10", to: collector, length: 3 m, fittings: [elbow-90, entry, reduction]}

duties:
  - {name: crushing, hours_per_year: 7000}       # assumed

fan:
  efficiency: 60 %
  motor_efficiency: 95 %               # assumed
  price: 1000 USD/kW                   # assumed
  reserve: 25.4 mm H2O
  motor: {standard: NEMA, margins: 10 %}         # assumed

collector:
  pressure_drop: 101.6 mm H2O
  material_factor: 10
  application_factor: 1
  cartridge_area: 3.4 m2               # derived from the published 75 m2 in 22 cartridges

dust:
  size: 35 um
  load: 0.14 g/m3                      # the publication converts this wrongly, so its filter area is too small
  density: 2700 kg/m3                  # assumed
  bulk_density: 1500 kg/m3             # assumed
  settled: 50 %                        # of the duct, for the load on its supports; assumed

economics: {life: 20 year, discount_rate: 8 %, energy_price: 0.08 USD/kWh}   # assumed

materials:
  A36:
    plate:
      from: 200 mm
      to: 700 mm
      step: 5 mm
      walls: [{up_to: 450 mm, wall: 3 mm}, {up_to: 750 mm, wall: 5 mm}, 7 mm]
    density: 7850 kg/m3                # assumed
    roughness: 0.05 mm
    price: 1.3 USD/kg
    install: 4 USD/kg                  # fabrication and hanging

limits:
  min_velocity: 17.5 m/s
  max_velocity: 20 m/s
  balance: 5 %                         # assumed

alternatives:
  - name: Published design
    sections:
      - {link: [1-3, 2-3], size: 245 mm}
      - {link: [4-6, 5-6], size: 240 mm}
      - {link: 6-8, size: 340 mm}
      - {link: 7-8, size: 375 mm}
      - {link: 3-9, size: 350 mm}
      - {link: 8-9, size: 510 mm}
      - {link: 9-10, size: 625 mm}
      - {link: [10-11, 10-12], size: 450 mm}
