"""Small random lines, and a brute force that shares no physics or costing with the product.

A line is a plain dict in SI. The brute force follows the line model's rules one point at a time,
with the Colebrook solver of the fluids library.
"""

import itertools
import math
import random
from functools import cache

from fluids.atmosphere import ATMOSPHERE_1976
from fluids.friction import Clamond

G = 9.80665
DENSITY, VISCOSITY = 1000.0, 1.1e-3
SAND, D50, HEAD_RATIO, MARGIN = 2650.0, 0.3e-3, 0.9, 0.05


def random_line(seed, reaches=None, rules=True, kinds=None):
    rng = random.Random(seed)
    reaches = reaches or rng.randint(3, 5)
    step = rng.choice([100, 250, 400])
    length = step * reaches - rng.choice([0, 0, 37])
    pumped = rng.random() < 0.6
    places = [0, *sorted(rng.sample(range(5, length - 5), rng.randint(1, 5))), length]
    slope = rng.uniform(-20, 90) if pumped else rng.uniform(-160, -50)
    profile = [(x, round(200 + slope * x / length + (x > 0) * rng.uniform(-45, 25), 2)) for x in places]
    flow = rng.uniform(0.01, 0.04)
    ageing = rng.random() < 0.4
    pipes = []
    for index in range(kinds or rng.randint(3, 4)):
        bore = rng.choice([0.09, 0.11, 0.13, 0.16, 0.2])
        rating = rng.choice([6e5, 9e5, 12e5, 16e5, 25e5, 40e5])
        roughness = rng.choice([1e-5, 1e-4, 5e-4])
        pipes.append(
            {
                "material": f"m{index % 2}",
                "size": f"{bore * 1000:.0f}",
                "bore": bore - index * 1e-3,
                "rating": rating,
                "roughness": roughness,
                "aged": roughness * (rng.uniform(1, 8) if ageing else 1),
                "price": round(bore * (250 + rating / 4e3) * rng.uniform(0.85, 1.15), 2),
            }
        )
    line = {
        "profile": profile,
        "step": step,
        "inlet_level": profile[0][1] + rng.choice([0, 3, 15] if pumped else [8, 20, 35]),
        "outlet_pressure": rng.choice([0, 0, 1.5e5]),
        "fittings": [
            (rng.choice([rng.randint(1, length), step]), rng.uniform(0.3, 8)) for _ in range(rng.randint(0, 2))
        ],
        "duties": [(flow, rng.choice([0, 2000, 5000]))]
        + [(flow * rng.uniform(0.3, 1.3), rng.choice([0, 1500])) for _ in range(rng.randint(0, 2))],
        "pump": {"efficiency": 0.7, "motor": 0.93, "per_kw": rng.choice([0, 900]), "fixed": 5000} if pumped else None,
        "life": rng.choice([5, 12]),
        "discount": 0.08,
        "energy": rng.choice([0.03, 0.1, 0.25]),
        "escalation": rng.choice([0, 0.03]),
        "pipes": pipes,
        "min_pressure": rng.choice([0, 0, 5e4, -2e4]),
        "max_velocity": rng.choice([3.5, 9, 9]),
        "shut_in": rng.random() < 0.5,
        "change_cost": rng.choice([0, 0, 300, 3000]),
        "min_length": 0,
        "max_capital": None,
        "max_sizes": None,
        "max_pipes": None,
        "solids": None,  # or the volume fraction in each duty
        "stations": [],
        "sites": [],
        "choke_cost": 0,
        "lines": 1,
        "zones": [],  # (from, to, factor on installation, barred material)
        "low_friction": False,
        "boosters": [],  # sites
        "max_stations": 1,
        "max_head": None,
        "tanks": [],
        "tank_cost": 0,
        "surge": None,  # or the closure time
        "shut_off": None,  # or the ratio to the duty head
        "collapse": False,
        "min_rating": None,
        "max_diameter_ratio": None,
        "necks": True,
        "max_sections": None,
    }
    if rules:
        line["min_length"] = rng.choice([0, 0, 0, 1.5 * step, 2 * step])
        line["max_sizes"] = rng.choice([None] * 5 + [1, 2])
        line["max_pipes"] = rng.choice([None] * 5 + [1, 2])
        if reaches <= 5 and rng.random() < 0.35 and (best := brute_force(line)):
            line["max_capital"] = best[1] * rng.uniform(0.88, 0.9999)
    return line


def with_slurry(line, seed):
    """Sand by Durand's two formulas, at a concentration that may differ by duty, in pipes that corrode."""
    rng = random.Random(-seed)
    shares = [rng.choice([0.05, 0.1, 0.1, 0.18]) for _ in line["duties"]]
    duties = [(rng.uniform(0.033, 0.045), hours) for _, hours in line["duties"]]
    pipes = [pipe | {"rating": 1.6 * pipe["rating"], "loss": rng.choice([0, 0.002])} for pipe in line["pipes"]]
    profile = [(x, z - (0 if line["pump"] else 0.1 * x)) for x, z in line["profile"]]
    changes = {"solids": shares, "duties": duties, "pipes": pipes, "profile": profile, "max_velocity": 9}
    return line | changes | {"lines": rng.choice([1, 1, 2]), "max_capital": None}


def with_chokes(line, seed):
    """The line falls further and is never shut in, and some of its cuts may or must hold a choke."""
    rng = random.Random(seed + 10**6)
    places = rng.sample(cuts_of(line)[1:-1], 2)
    fixed = rng.random() < 0.25
    profile = [(x, z - 0.12 * max(x - line["step"], 0)) for x, z in line["profile"]]
    cost = line["change_cost"] + rng.choice([200, 4000])
    chokes = {"stations": places[:1] * fixed, "sites": places[fixed:], "choke_cost": cost}
    return line | chokes | {"profile": profile, "shut_in": False, "max_capital": None, "low_friction": seed % 2 == 0}


def with_zones(line, seed):
    """Two zones whose ends are off the step grid, and a part of each price that they multiply."""
    rng = random.Random(seed + 2 * 10**6)
    a, b, c, d = sorted(rng.sample(range(line["profile"][-1][0]), 4))
    zones = [(a, b, rng.choice([0.5, 3]), rng.choice([None, "m0"])), (c, d, 6, rng.choice([None, None, "m1"]))]
    pipes = [pipe | {"install": rng.uniform(5, 60)} for pipe in line["pipes"]]
    return line | {"zones": zones, "pipes": pipes, "max_capital": None}


def with_stations(line, seed):
    """Steeper ground, with sites for boosters and tanks, one of which may be off the step grid."""
    rng = random.Random(seed + 3 * 10**6)
    places = [*rng.sample(cuts_of(line)[1:-1], 2), *[line["step"] + rng.randint(5, 50)] * (rng.random() < 0.3)]
    places = [at for at in places if at not in line["stations"]]
    start, steeper = line["profile"][0][1], rng.uniform(1, 2.5)
    profile = [(x, start + steeper * (z - start)) for x, z in line["profile"]]
    changes = {"profile": profile, "tanks": places[rng.randint(0, 2) :], "max_capital": None}
    changes["tank_cost"] = line["change_cost"] + rng.choice([100, 2500])
    if line["pump"]:
        changes |= {"boosters": places[: rng.randint(1, 3)], "max_stations": rng.choice([2, 2, 4])}
        changes |= {"max_head": rng.choice([None, 60, 110]), "pump": line["pump"] | {"fixed": rng.choice([3500, 9000])}}
    return line | changes


def with_surge(line, seed):
    """Stiff and soft pipes, each with its own allowance, and a stop that is sudden or slow."""
    rng = random.Random(seed + 4 * 10**6)
    pipes = [p | {"wave": rng.choice([250, 400, 1100]), "allowance": rng.choice([1, 1.1, 1.5])} for p in line["pipes"]]
    return line | {"pipes": pipes, "surge": rng.choice([0, 0, 2, 6]), "max_capital": None}


def with_hazards(line, seed):
    """Pipes with walls, on ground that may be high, under some of the limits that a design basis sets."""
    rng = random.Random(seed + 5 * 10**6)
    walls = [(pipe, rng.choice([0.007, 0.009, 0.012])) for pipe in line["pipes"]]
    pipes = [pipe | {"od": pipe["bore"] + 2 * wall, "wall": wall, "modulus": 1e9} for pipe, wall in walls]
    up = rng.choice([0, 1500, 4000])
    return line | {
        "pipes": pipes,
        "profile": [(x, z + up) for x, z in line["profile"]],
        "inlet_level": line["inlet_level"] + up,
        "shut_off": rng.choice([None, 1.1, 1.25, 1.25, 1.6]),
        "collapse": rng.random() < 0.3,
        "min_rating": rng.choice([None] * 5 + [10e5]),
        "max_diameter_ratio": rng.choice([None] * 4 + [20]),
        "necks": rng.random() < 0.3,
        "max_sections": rng.choice([None, None, None, 2, 3]),
    }


def with_a_valley(line, seed):
    """Cheap, weak, wide pipe and a strong, narrow one, across a valley that invites a neck."""
    rng = random.Random(seed + 6 * 10**6)
    length, top = line["profile"][-1][0], line["profile"][0][1]
    end = top + (rng.uniform(0, 25) if line["pump"] else -rng.uniform(10, 30))
    profile = [
        (0, top),
        (length // 4, top - 15),
        (length // 2, top - rng.uniform(60, 130)),
        (3 * length // 4, top - 15),
    ]
    kinds = [(160, 9e5, 45), (130, 25e5, 60), (160, 25e5, 95), (200, 12e5, 75)]
    pipes = [
        pipe
        | {"size": str(size), "bore": (size - index) / 1000, "rating": rating, "price": price * rng.uniform(0.9, 1.1)}
        for index, (pipe, (size, rating, price)) in enumerate(zip(line["pipes"], kinds, strict=False))
    ]
    return line | {"profile": [*profile, (length, end)], "pipes": pipes, "max_capital": None}


def cuts_of(line):
    length = line["profile"][-1][0]
    return line.get("cuts") or [*range(0, length, line["step"]), length]


def brute_force(line):
    """(life-cycle cost, capital) of the cheapest design that works, or None."""
    sites = [some for count in range(len(line["sites"]) + 1) for some in itertools.combinations(line["sites"], count)]
    verdicts = (
        judge(line, choice, [*line["stations"], *some], layout)
        for layout in _layouts(line)
        for choice in itertools.product(range(len(line["pipes"])), repeat=len({*cuts_of(line), *layout}) - 1)
        for some in sites
        if not set(some) & set(layout)
    )
    return min(filter(None, verdicts), default=None)


def _layouts(line):
    places = sorted({*line["boosters"], *line["tanks"]})
    options = [[None, *(kind for kind in ("boosters", "tanks") if at in line[kind])] for at in places]
    for kinds in itertools.product(*options):
        if kinds.count("boosters") < line["max_stations"]:
            yield {at: kind for at, kind in zip(places, kinds, strict=True) if kind}


def _legs(line, layout):
    """Each leg as a line of its own."""
    cuts, ground = sorted({*cuts_of(line), *layout}), tuple(line["profile"])
    weights = [(DENSITY + share * (SAND - DENSITY)) * G for share in line["solids"] or [0]]
    depth = max(line["min_pressure"], 0) / min(weights) if line["tanks"] else 0
    for start, end in itertools.pairwise([0, *sorted(layout), cuts[-1]]):
        kind = layout.get(start)
        yield line | {
            "cuts": [cut for cut in cuts if start <= cut <= end],
            "profile": [
                (x, _ground(ground, x)) for x in sorted({start, end} | {x for x, _ in ground if start < x < end})
            ],
            "inlet_level": _ground(ground, start) + depth * (kind == "tanks") if kind else line["inlet_level"],
            "outlet_pressure": line["outlet_pressure"] if end == cuts[-1] else depth * max(weights),
            "pump": None if kind == "tanks" else line["pump"],
        }


def judge(line, choice, chokes=(), layout=None):
    """(life-cycle cost, capital) of one pipe index per reach, or None if it breaks a limit."""
    layout = layout or {}
    cuts, pipes = sorted({*cuts_of(line), *layout}), [line["pipes"][index] for index in choice]
    free = [*chokes, *layout]
    changes = [cut for cut, a, b in zip(cuts[1:], choice, choice[1:], strict=False) if a != b and cut not in free]
    rooms = list(itertools.pairwise([0, *line["stations"], cuts[-1]]))
    sections = itertools.pairwise(sorted([0, *changes, *free, cuts[-1]]))
    if any(end - start < line["min_length"] and (start, end) not in rooms for start, end in sections):
        return None
    if len(set(choice)) > (line["max_pipes"] or math.inf):
        return None
    if len({(pipe["material"], pipe["size"]) for pipe in pipes}) > (line["max_sizes"] or math.inf):
        return None

    if len(changes) + len(free) + 1 > (line["max_sections"] or math.inf):
        return None
    if any(pipe["rating"] < (line["min_rating"] or 0) for pipe in pipes):
        return None
    if line["max_diameter_ratio"] and any(pipe["od"] / pipe["wall"] > line["max_diameter_ratio"] for pipe in pipes):
        return None

    stations = energy = 0
    for leg in _legs(line, layout):
        power, laid = 0, pipes[cuts.index(leg["cuts"][0]) : cuts.index(leg["cuts"][-1])]
        sizes, head = [int(pipe["size"]) for pipe in laid], 0
        if not line["necks"] and any(a > b < c for a, b, c in itertools.combinations(sizes, 3)):
            return None
        derated = [pipe | {"rating": _with_room_for_surge(leg, pipe)} for pipe in laid]
        for (flow, hours), share in zip(line["duties"], line["solids"] or itertools.repeat(0), strict=False):
            costs = _run_duty(leg, derated, chokes, flow, hours, share)
            if costs is None:
                return None
            power, energy, head = max(power, costs[0]), energy + costs[1], max(head, costs[2])
        if not _holds_at_rest(leg, laid, head):
            return None
        stations += leg["pump"]["fixed"] + leg["pump"]["per_kw"] * power if leg["pump"] else 0
    stations += line["tank_cost"] * list(layout.values()).count("tanks")
    capital = sum(pipe["price"] * (cuts[i + 1] - cuts[i]) for i, pipe in enumerate(pipes))
    for start, end, pipe in zip(cuts, cuts[1:], pipes, strict=False):
        capital += pipe.get("install", 0) * (end - start)
        for low, high, factor, barred in line["zones"]:
            inside = max(min(end, high) - max(start, low), 0)
            if inside and pipe["material"] == barred:
                return None
            capital += pipe["install"] * (factor - 1) * inside
    capital += line["change_cost"] * len(changes) + line["choke_cost"] * len(chokes)
    capital = line["lines"] * (capital + stations)
    return None if capital > (line["max_capital"] or math.inf) else (capital + energy, capital)


def _holds_at_rest(leg, pipes, pump_head):
    """Whether each reach holds the shut-off head and a full vacuum at its lowest point, where those are limits."""
    weight, ground = (DENSITY + max(leg["solids"] or [0]) * (SAND - DENSITY)) * G, tuple(leg["profile"])
    for start, end, pipe in zip(leg["cuts"], leg["cuts"][1:], pipes, strict=False):
        low = min(_ground(ground, start), _ground(ground, end), *(z for x, z in ground if start < x < end))
        closed = leg["inlet_level"] + (leg["shut_off"] or 0) * pump_head
        if leg["shut_off"] and leg["pump"] and (closed - low) * weight > pipe["rating"]:
            return False
        if leg["collapse"]:
            wall = pipe["wall"] - pipe.get("loss", 0)
            if 2 * pipe["modulus"] / 0.91 * (wall / (pipe["od"] - wall)) ** 3 < 2 * _air_pressure(low):
                return False
    return True


@cache
def _air_pressure(altitude):
    return ATMOSPHERE_1976(altitude * 6356766 / (6356766 - altitude)).P  # it takes the geometric altitude


def _with_room_for_surge(leg, pipe):
    if leg["surge"] is None:
        return pipe["rating"]
    length, rises = leg["cuts"][-1] - leg["cuts"][0], []
    for (flow, _), share in zip(leg["duties"], leg["solids"] or itertools.repeat(0), strict=False):
        momentum = (DENSITY + share * (SAND - DENSITY)) * flow / (math.pi / 4 * pipe["bore"] ** 2)
        sudden = leg["surge"] <= 2 * length / pipe["wave"]
        rises.append(momentum * pipe["wave"] if sudden else 2 * momentum * length / leg["surge"])
    return min(pipe["rating"], pipe["rating"] * pipe["allowance"] - max(rises))


def _run_duty(line, pipes, chokes, flow, hours, share):
    """(kW, present cost of energy, pump head), or None if the duty breaks a limit."""
    weight, pump, level = (DENSITY + share * (SAND - DENSITY)) * G, line["pump"], line["inlet_level"]
    outlet = line["profile"][-1][1] + line["outlet_pressure"] / weight
    still = max(max(z for _, z in line["profile"]) + line["min_pressure"] / weight, outlet, level)

    def needed(walk):
        """The inlet head that these points ask for."""
        return max(outlet + walk[-1][1], *(z + line["min_pressure"] / weight + lost for z, lost, _, _ in walk))

    if any(flow / (math.pi / 4 * pipe["bore"] ** 2) > line["max_velocity"] for pipe in pipes):
        return None
    if share and _silts(line, pipes, flow, share):
        return None
    worn = [pipe | {"bore": pipe["bore"] + 2 * pipe.get("loss", 0)} for pipe in pipes]
    for laid, age in [(worn, 0)] * line["low_friction"] + [(pipes, 1)]:
        walk = _walk(line, laid, flow, share, age)
        inlet = drive = max(needed(walk), level)
        if inlet - level > ((line["max_head"] or math.inf) if pump else 0):
            return None
        for index, (z, lost, rating, reach_start) in enumerate(walk):
            drive = needed(walk[index:]) if reach_start in chokes else drive
            if (max(drive - lost, still if line["shut_in"] else -math.inf) - z) * weight > rating:
                return None
    if not pump:
        return 0, 0, 0
    per_metre, energy = weight * flow / (pump["efficiency"] * (HEAD_RATIO if share else 1)) / 1000, 0
    for year in range(1, line["life"] + 1) if hours else ():
        price = line["energy"] * (1 + line["escalation"]) ** (year - 1) / (1 + line["discount"]) ** year
        lift = max(needed(_walk(line, pipes, flow, share, year / line["life"])) - level, 0)
        energy += per_metre * lift / pump["motor"] * hours * price
    return per_metre * (inlet - level), energy, inlet - level


def _silts(line, pipes, flow, share):
    cuts, ground = cuts_of(line), tuple(line["profile"])
    for start, end, pipe in zip(cuts, cuts[1:], pipes, strict=False):
        pieces = [pair for pair in itertools.pairwise(ground) if pair[0][0] < end and pair[1][0] > start]
        rise = min(max(0, *((z1 - z0) / (x1 - x0) for (x0, z0), (x1, z1) in pieces)), 0.5)
        for bore in pipe["bore"], pipe["bore"] + 2 * pipe["loss"]:
            level = 1.3 * share**0.125 * (1 - math.exp(-6900 * D50)) * math.sqrt(2 * G * bore * (SAND / DENSITY - 1))
            if flow / (math.pi / 4 * bore**2) < level * (1 + math.sin(3 * math.asin(rise)) / 3) * (1 + MARGIN):
                return True
    return False


def _walk(line, pipes, flow, share, age):
    """(elevation, head lost so far, rating, chainage if it is the first point of a reach) at every checked point."""
    walk, lost, cuts, ground = [], 0, cuts_of(line), tuple(line["profile"])
    for start, end, pipe in zip(cuts, cuts[1:], pipes, strict=False):
        roughness = pipe["roughness"] + age * (pipe["aged"] - pipe["roughness"])
        upright, bed, velocity_head = _friction(flow, pipe["bore"], roughness, share)
        inside = {x for x, _ in line["profile"] + line["fittings"] if start < x < end}
        here = start
        for x in sorted({start, end} | inside):
            z = _ground(ground, x)
            plan = math.sqrt(max((x - here) ** 2 - (z - _ground(ground, here)) ** 2, 0))
            lost, here = lost + upright * (x - here) + bed * plan, x
            walk.append((z, lost, pipe["rating"], x if x == start else None))
            if k := sum(k for at, k in line["fittings"] if at == x > start):
                lost += k * velocity_head
                walk.append((z, lost, pipe["rating"], None))
    return walk


@cache
def _friction(flow, bore, roughness, share):
    """The carrier's gradient and the bed's, in metres of the mixture, and the velocity head."""
    velocity, ratio, viscosity = flow / (math.pi / 4 * bore**2), SAND / DENSITY - 1, VISCOSITY / DENSITY
    velocity_head = velocity**2 / (2 * G)
    carrier = Clamond(velocity * bore / viscosity, roughness / bore) / bore * velocity_head / (1 + share * ratio)
    settling = 10 * viscosity / D50 * (math.sqrt(1 + 0.01 * ratio * G * D50**3 / viscosity**2) - 1)
    psi = velocity**2 * math.sqrt(4 * G * D50 * ratio / (3 * settling**2)) / (G * bore * ratio)
    return carrier, carrier * 82 * share * psi**-1.5, velocity_head


@cache
def _ground(profile, x):
    (x0, z0), (x1, z1) = next(pair for pair in itertools.pairwise(profile) if pair[1][0] >= x)
    return z0 + (z1 - z0) * (x - x0) / (x1 - x0)


SI = {"m": 1, "mm": 1e-3, "kPa": 1e3, "L/s": 1e-3, "m/s": 1, "kg/m3": 1, "Pa s": 1, "kW": 1, "kWh": 1}
# Exact definitions, in the same order.
US = {
    "ft": 0.3048,
    "in": 0.0254,
    "psi": 0.45359237 * G / 0.0254**2,
    "gpm": 231 * 0.0254**3 / 60,
    "ft/s": 0.3048,
    "lb/ft3": 0.45359237 / 0.3048**3,
    "lb/(ft s)": 0.45359237 / 0.3048,
    "hp": 550 * 0.3048 * 0.45359237 * G / 1000,
    "MWh": 1000,
}


def as_study(line, units=SI):
    """The line as a study, typed in these units."""
    long, short, pressure, flow, speed, density, viscosity, power, energy = units

    def typed(value, unit):
        return f"{value / units[unit]!r} {unit}"

    def money(value, unit):
        return f"{value * units[unit]!r} USD/{unit}"

    materials = {}
    for pipe in line["pipes"]:
        materials.setdefault(pipe["material"], {"pipes": []})["pipes"].append(
            {
                "size": pipe["size"],
                "bore": None if "wall" in pipe else typed(pipe["bore"], short),
                "rating": typed(pipe["rating"], pressure),
                "roughness": typed(pipe["roughness"], short),
                "roughness_aged": typed(pipe["aged"], short),
                "price": money(pipe["price"], long),
                "install": money(pipe.get("install", 0), long),
                "wave_speed": typed(pipe.get("wave", 1000), speed),
                "surge_allowance": pipe.get("allowance", 1),
                "corrosion": f"{pipe.get('loss', 0) / line['life']!r} m/year",
            }
            | {key: typed(pipe[key], short) for key in ("od", "wall") if key in pipe}
            | ({"elastic_modulus": f"{pipe['modulus']} Pa"} if "modulus" in pipe else {})
        )
    study = {
        "fluid": {"kind": "liquid", "density": typed(DENSITY, density), "viscosity": typed(VISCOSITY, viscosity)},
        "route": {
            "profile": [[typed(x, long), typed(z, long)] for x, z in line["profile"]],
            "inlet_level": typed(line["inlet_level"], long),
            "outlet_pressure": typed(line["outlet_pressure"], pressure),
            "zones": [
                {"from": typed(low, long), "to": typed(high, long), "install_factor": factor, "barred": barred}
                for low, high, factor, barred in line["zones"]
            ],
            "fittings": [{"at": typed(at, long), "k": k} for at, k in line["fittings"]],
        },
        "duties": [
            {"name": f"duty {index}", "flow": typed(q, flow), "hours_per_year": hours}
            for index, (q, hours) in enumerate(line["duties"])
        ],
        "economics": {
            "life": f"{line['life']} year",
            "discount_rate": line["discount"],
            "energy_price": money(line["energy"], energy),
            "energy_escalation": line["escalation"],
        },
        "materials": materials,
        "limits": {
            "min_pressure": typed(line["min_pressure"], pressure),
            "max_velocity": typed(line["max_velocity"], speed),
            "shut_in": line["shut_in"],
            "low_friction": line["low_friction"],
            "shut_off": bool(line["shut_off"]),
            "collapse": line["collapse"],
            "min_rating": line["min_rating"] and typed(line["min_rating"], pressure),
            "max_diameter_ratio": line["max_diameter_ratio"],
        },
        "design": {
            "step": typed(line["step"], long),
            "change_cost": f"{line['change_cost']} USD",
            "min_length": typed(line["min_length"], long),
            "max_capital": line["max_capital"] and f"{line['max_capital']!r} USD",
            "max_sizes": line["max_sizes"],
            "max_pipes": line["max_pipes"],
            "lines": line["lines"],
            "necks": line["necks"],
            "max_sections": line["max_sections"],
        },
    }
    if pump := line["pump"]:
        study["pump"] = {
            "efficiency": pump["efficiency"],
            "motor_efficiency": pump["motor"],
            "price": money(pump["per_kw"], power),
            "station_cost": f"{pump['fixed']} USD",
            "shut_off_ratio": line["shut_off"] and f"{100 * line['shut_off']} %",
        }
    if line["max_head"]:
        study["pump"]["max_head"] = typed(line["max_head"], long)
    if line["boosters"]:
        study["pump"] |= {"max_stations": line["max_stations"], "sites": [typed(at, long) for at in line["boosters"]]}
    if line["tanks"]:
        study["break_tanks"] = {"cost": f"{line['tank_cost']} USD", "sites": [typed(at, long) for at in line["tanks"]]}
    if line["surge"] is not None:
        study["limits"]["surge"], study["surge"] = True, {"closure_time": f"{line['surge']} s"}
    if line["stations"] or line["sites"]:
        places = {key: [typed(at, long) for at in line[key]] for key in ("stations", "sites")}
        study["chokes"] = places | {"cost": f"{line['choke_cost']} USD"}
    if line["solids"]:
        carrier = {key: study["fluid"][key] for key in ("density", "viscosity")}
        solids = {"density": typed(SAND, density), "d50": typed(D50, short)}
        models = {"friction_model": "durand", "deposition_model": "durand"}
        study["fluid"] = {"kind": "slurry", "carrier": carrier, "solids": solids} | models
        study["limits"]["deposition_margin"] = f"{MARGIN * 100} %"
        for duty, share in zip(study["duties"], line["solids"], strict=True):
            duty["concentration"] = {"by_volume": share}
        if line["pump"]:
            study["pump"]["head_ratio"] = HEAD_RATIO
    return study
