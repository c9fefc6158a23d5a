# The fresh-water main of the Las Bambas mine, Peru, with its twelve published alternatives.
# Data: A. Farfan, Universidad Nacional Mayor de San Marcos, 2022. The published estimate is ±30 %.
#
# Only four points of the surveyed profile are known. The real line has a crest near its end, which needs
# an orifice to prevent slack flow. So this shows the method, and claims no saving on the real line.
version: 1
name: Las Bambas fresh-water main (four known profile points, not the real line)
currency: USD
basis: prudent   # the published designs leave the pump's shut-off head to a relief valve, so they fail it here

fluid:
  kind: water
  temperature: 15 degC

route:
  profile: [[0, 4298], [280, 4253], [410, 4296], [1874, 4501]]   # chainage and elevation, in metres

duties:
  - {name: nominal, flow: 27.6 m3/h, hours_per_year: 8760}   # the hours are assumed
  - {name: fire refill, flow: 47 m3/h, hours_per_year: 0, pumps: 2}   # checked, but no energy cost

pump:
  efficiency: 55.4 %
  motor_efficiency: 100 %
  price: 1000 USD/kW
  curve:                     # assumed: none was published. It is only checked; the ranking uses the published method
    - {flow: 0 m3/h, head: 340 m}
    - {flow: 27.6 m3/h, head: 275 m, efficiency: 55.4 %, npsh: 2.8 m}
    - {flow: 40 m3/h, head: 190 m, efficiency: 50 %, npsh: 4.8 m}
  suction: {level: 0.9 m, loss: 1.08 m, ratio: 1.1}
  motor: {standard: NEMA, margins: 10 %}   # assumed

site:
  air_pressure: 59.3 kPa
  min_temperature: -9 degC
  max_temperature: 22 degC
  wind: 12.2 km/h

tanks:
  - name: Fire water
    duty: fire refill
    fire:
      demands: [{flow: 328 gpm, time: 50 min}, {flow: 500 gpm, time: 240 min}]
      refill_time: 8 h
  - name: Truck filling
    duty: nominal
    area: 81 m2
    depth: 4.5 m             # assumed, like the count, the pause, the drop, the length and k
    trucks:
      volume: 25000 gal
      max_time: 12 min
      grade: PE4710
      designation: DR 17
      size: 8 in
      count: 3
      pause: 5 min
      drop: 2.7 m
      length: 20 m
      k: 1.5

cold: {water_temperature: 5 degC, outage: 8 h}   # both assumed
supports: {}

economics:
  life: 20 year
  discount_rate: 8 %
  energy_price: 0.08 USD/kWh

# Built-in grades; `sizes` offers every wall of a size. The built-in price book has this study's own prices.
materials:
  steel:
    grade: API 5L B
    sizes: [3 in, 4 in, 6 in, 8 in]
    pipes:
      - {size: 6 in, wall: 0.322 in}   # used by P4, and not a catalogue wall
    roughness: 0.5 mm
    corrosion: 0.3 mm/year             # another site document says 0.08
  HDPE:
    grade: PE4710
    sizes: [4 in, 6 in, 8 in]
    designations: [DR 7]               # as published; delete this to let the wall taper
    roughness: 0.005 mm
  PEX:
    grade: PEX
    sizes: [110 mm, 160 mm, 200 mm]
    designations: [SDR 6]
    roughness: 0.05 mm

# The limits and the design rules are assumed.
limits:
  min_pressure: 2 m

surge:
  closure_time: 30 s         # assumed: surge protection must deal with a sudden stop

design:
  step: 10 m
  change_cost: 1000 USD
  min_length: 100 m

alternatives:   # S: steel. H: steel, then HDPE. P: steel, then PEX. P2 was the published choice.
  - name: S1
    sections:
      - {to: 290 m, material: steel, size: 3 in, wall: 0.438 in}
      - {to: 700 m, material: steel, size: 3 in, wall: 0.3 in}
      - {to: 1874 m, material: steel, size: 3 in, wall: 0.281 in}
  - name: S2
    sections:
      - {to: 370 m, material: steel, size: 4 in, wall: 0.312 in}
      - {to: 1874 m, material: steel, size: 4 in, wall: 0.281 in}
  - name: S3
    sections:
      - {to: 670 m, material: steel, size: 6 in, wall: 0.312 in}
      - {to: 1874 m, material: steel, size: 6 in, wall: 0.28 in}
  - name: S4
    sections:
      - {to: 300 m, material: steel, size: 8 in, wall: 0.322 in}
      - {to: 850 m, material: steel, size: 8 in, wall: 0.312 in}
      - {to: 1874 m, material: steel, size: 8 in, wall: 0.277 in}
  - name: H1
    sections:
      - {to: 400 m, material: steel, size: 4 in, wall: 0.312 in}
      - {to: 980 m, material: steel, size: 4 in, wall: 0.281 in}
      - {to: 1874 m, material: HDPE, size: 4 in, designation: DR 7}
  - name: H2
    sections:
      - {to: 260 m, material: steel, size: 4 in, wall: 0.312 in}
      - {to: 680 m, material: steel, size: 4 in, wall: 0.281 in}
      - {to: 1874 m, material: HDPE, size: 6 in, designation: DR 7}
  - name: H3
    sections:
      - {to: 700 m, material: steel, size: 6 in, wall: 0.312 in}
      - {to: 1874 m, material: HDPE, size: 6 in, designation: DR 7}
  - name: H4
    sections:
      - {to: 660 m, material: steel, size: 6 in, wall: 0.312 in}
      - {to: 1874 m, material: HDPE, size: 8 in, designation: DR 7}
  - name: P1
    sections:
      - {to: 710 m, material: steel, size: 4 in, wall: 0.312 in}
      - {to: 840 m, material: steel, size: 4 in, wall: 0.281 in}
      - {to: 1874 m, material: PEX, size: 110 mm, designation: SDR 6}
  - name: P2
    sections:
      - {to: 280 m, material: steel, size: 4 in, wall: 0.312 in}
      - {to: 410 m, material: steel, size: 4 in, wall: 0.281 in}
      - {to: 1874 m, material: PEX, size: 160 mm, designation: SDR 6}
  - name: P3
    sections:
      - {to: 410 m, material: steel, size: 6 in, wall: 0.312 in}
      - {to: 1874 m, material: PEX, size: 160 mm, designation: SDR 6}
  - name: P4
    sections:
      - {to: 360 m, material: steel, size: 6 in, wall: 0.322 in}
      - {to: 1874 m, material: PEX, size: 200 mm, designation: SDR 6}

sensitivity:   # for `pipeworth sweep`
  sweeps:
    - name: Energy price against corrosion
      vary: &map
        economics.energy_price: 0.04:0.30:14       # low:high:count, in the unit that this file uses
        materials.steel.corrosion: [0.08, 0.12, 0.16, 0.2, 0.25, 0.3]
    - name: The same, with steel and HDPE alone
      set: {design.materials: [steel, HDPE]}
      vary: *map
  tornado:
    ranges:   # the other inputs use their default ranges
      economics.energy_price: [0.04, 0.30]
      materials.steel.corrosion: [0.08, 0.3]
  uncertainty:   # assumed
    inputs:
      economics.energy_price: {triangular: [0.04, 0.08, 0.30]}
      materials.steel.corrosion: {uniform: [0.08, 0.3]}
      scale.flow: {normal: [1, 0.08]}
      materials.PEX.price_factor: {lognormal: [1, 0.15]}
