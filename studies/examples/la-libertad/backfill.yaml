# The cyclones' underflow, down into the mine. The drop was not published: 150 m is assumed.
# Data: W. Villa Aranda, Universidad Nacional de Ingeniería, Lima, 2011. Prices are in 2011 USD.
version: 1
name: "Backfill, by gravity"
currency: USD
basis: prudent

fluid:
  kind: slurry
  solids: {specific_gravity: 2.7, d50: 212 um}
  density: 1900 kg/m3
  durand_factor: 1.01
  friction_model: equivalent-fluid     # as published, but with Thomas's viscosity instead of half that of water
  deposition_model: durand

route:
  profile: [[0, 3918], [1000, 3768]]   # assumed
  inlet_level: 3920 m                  # assumed
  fittings:
    - {at: 1000 m, k: 1, name: exit}

duties:
  - {name: design, flow: 60 m3/h, hours_per_year: 4380}   # the hours are assumed

economics: {life: 10 year, discount_rate: 8 %}   # assumed

materials:
  steel:
    grade: API 5L B                    # assumed
    sizes: {from: 3 in, to: 5 in}
    designations: [Sch 40, Sch 80]
    roughness: 0.153 mm                # as published: 0.0015 times the bore
    corrosion: 0.1 mm/year             # assumed
    price: 1.488 USD/kg                # derived: the published lump sum of 33,218 USD, divided by the pipe's mass
    install: 0 USD/m

limits:                                # assumed
  deposition_margin: 10 %              # the publication used no margin; its pipes for lines 1 to 3 fail even with none
  max_velocity: 4 m/s
  min_pressure: 0.5 m
  rating_margin: 10 %

design:
  step: 20 m
  change_cost: 200 USD                 # assumed
  min_length: 100 m

alternatives:
  - name: Published design
    sections:
      - {material: steel, size: 4 in, designation: Sch 80}
