# A pumped water line on made-up ground, as a template for your own. Every key is in docs/study-file.md.
# Check what is read with `pipeworth inspect study.yaml`, then solve with `pipeworth run study.yaml`.
version: 1
name: My water line
currency: USD                  # only a label: nothing is converted, and the built-in prices are in 2022 USD

# The basis makes the design hold the pump's shut-off head, a full vacuum and surge, with no necks, and recommends
# the simplest design within 2 % of the least cost. Any key that you give overrides it. See docs/basis.md.
basis: prudent

fluid:
  temperature: 15 degC         # water; plastics are derated when it is warm

route:
  profile: profile.csv         # chainage along the pipe, and elevation
  inlet_level: 1202 m          # the elevation of the water in the source tank
  outlet_pressure: 5 m
  fittings:
    - {at: 0 m, type: check-valve}
    - {at: 0 m, type: gate-valve}
    - {at: 3600 m, type: exit}

duties:
  - {name: normal, flow: 90 m3/h, hours_per_year: 7000}
  - {name: peak, flow: 120 m3/h, hours_per_year: 0}   # 0 hours: checked, but no energy cost

# The values from here on are assumptions. Replace them with your own.
pump:                          # delete this block for a gravity line
  efficiency: 70 %
  motor_efficiency: 95 %
  price: 1000 USD/kW           # per kW of shaft power
  motor: {standard: IEC}       # docs/pumps.md has curves and suction; docs/site-checks.md has tanks, cold and supports

economics:
  life: 20 year
  discount_rate: 8 %
  energy_price: 0.08 USD/kWh

materials:                     # a material with no price takes the built-in one, with a warning
  steel:
    grade: API 5L B
    sizes: {from: 4 in, to: 10 in}
    corrosion: 0.15 mm/year
    roughness_aged: 0.5 mm
    # price: 1.12 USD/kg
    # install: 200 USD/m
  HDPE:
    grade: PE100
    sizes: {from: 140 mm, to: 280 mm}

limits:                        # beyond those of the basis
  min_rating: PN 10            # the lowest pressure class to buy

# A pump trip is simulated, and the protection that it needs is bought with the pipe. See docs/surge.md.
# protection:
#   offer: [vessel, relief_valve, air_valve]
#   vessel: {cost: 10000 USD, price: 5000 USD/m3}

design:
  step: 50 m                   # the pipe may change only at multiples of this distance
  change_cost: 1000 USD
  min_length: 200 m
  simplicity: 2 %              # the most to pay for fewer distinct pipes

alternatives:                  # your own designs, ranked together with the optimised ones
  - name: One pipe throughout
    sections:
      - {material: HDPE, size: 225 mm, designation: SDR 7.4}

# For `pipeworth budget study.yaml`; see docs/budget.md. These rates and prices are made up: use your own.
# `pipeworth prices study.yaml` writes a blank price book to send to suppliers.
# prices: quotes.xlsx
budget:
  class: 5                     # AACE: 5 is a concept, 1 a bid
  waste: 2 %
  unit_prices:                 # by item code, or by the first parts of a code
    VALVE: 1800 USD
    AIR_VALVE: 900 USD
    DRAIN: 600 USD
  items:
    - {description: Trench and backfill, quantity: 3600, unit: m, install: 18 USD/m}
  add_ons:
    - {name: indirects, rate: 35 %, of: installation}
    - {name: engineering, rate: 4 %, of: direct}
    - {name: contingency, rate: 15 %, of: subtotal}

report:                        # the title block; also project, client, author and checked_by
  revision: A
  language: en                 # or es
  units: si                    # or us
