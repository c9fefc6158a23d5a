"""Random studies of trees, and a brute force that shares no code with the product."""

import itertools
import math
import random

from fluids.atmosphere import ATMOSPHERE_1976
from fluids.friction import Colebrook

G, DENSITY, VISCOSITY = 9.80665, 1000.0, 1e-3
LIFE, RATE, PRICE, EFFICIENCY, PER_KW = 6, 0.07, 0.11, 0.7, 900.0


def random_tree(seed, split=False):
    """As plain SI figures."""
    dice = random.Random(seed)
    count, pumped = dice.randint(2, 5), dice.random() < 0.55
    tree = {"pumped": pumped, "hazen": dice.random() < 0.5, "shut_in": dice.random() < 0.6, "split": split}
    tree["elevation"] = [100.0] + [100 + dice.uniform(-70, 25 if pumped else -12) for _ in range(count)]
    tree["parent"] = [None] + [dice.randrange(node) for node in range(1, count + 1)]
    tree["length"] = [None] + [dice.uniform(150, 1500) for _ in range(count)]
    tree["k"] = [None] + [dice.choice([0, 0, 8]) for _ in range(count)]
    tree["least"] = [None] + [dice.choice([0, 5, 12]) for _ in range(count)]
    base = [0.0] + [dice.choice([0, 2, 5, 9]) / 1000 for _ in range(count - 1)] + [0.004]
    tree["duties"] = [(base, dice.choice([0, 3000]))]
    for _ in range(dice.choice([0, 0, 1, 2])):
        demand = [flow * dice.choice([0.4, 0.7]) for flow in base]
        demand[dice.randint(1, count)] += dice.choice([0, 0.008])
        tree["duties"].append((demand, dice.choice([0, 2500])))
    ageing = dice.choice([0, 0, 1])
    tree["pipes"] = [
        {"size": f"{bore} mm", "bore": bore / 1000, "rating": rating, "price": bore**1.4 / 25 * (1 + rating / 200)}
        | {"surface": (145, 145 - 30 * ageing) if tree["hazen"] else (2e-5, 2e-5 + 6e-4 * ageing)}
        for bore in dice.sample([60, 80, 100, 125, 160], 3)
        for rating in dice.sample([45, 65, 90, 160], dice.choice([1, 2]))
    ][:5]
    tree["old"] = {dice.randint(1, count): dice.random() < 0.7} if dice.random() < 0.3 else {}
    tree["group"] = dice.sample(range(1, count + 1), 2) if dice.random() < 0.2 else []
    tree["max_sizes"] = dice.choice([None] * 6 + [1, 2])
    tree["max_gradient"] = dice.choice([None, None, 0.04])
    tree["max_head"] = dice.choice([None, None, 45]) if pumped else None
    tree["surge"] = dice.random() < 0.2
    return tree


def with_hazards(tree, seed):
    """The pump's shut-off head, a least class, and a most diameter-to-wall ratio or a full vacuum on thin walls."""
    dice = random.Random(-seed)
    pipes = [pipe | {"wall": pipe["bore"] / dice.choice([9, 15, 20, 26])} for pipe in tree["pipes"]]
    limits = {"shut_off": dice.choice([1.25, 1.6, 2.5]), "collapse": dice.random() < 0.25}
    limits |= {"min_rating": dice.choice([None] * 4 + [60]), "max_ratio": dice.choice([None] * 4 + [25])}
    return tree | limits | {"pipes": pipes, "pumped": tree["pumped"] or seed % 3 == 0}


def study_of(tree):
    surface = "hazen_williams" if tree["hazen"] else "roughness"

    def surfaces(new, aged):
        return (
            {surface: new, f"{surface}_aged": aged}
            if tree["hazen"]
            else {surface: f"{new} m", f"{surface}_aged": f"{aged} m"}
        )

    nodes = [{"name": "n0", "elevation": "100 m", "head": "103 m"}]
    links = []
    for node in range(1, len(tree["parent"])):
        own = {"elevation": f"{tree['elevation'][node]} m", "min_pressure": f"{tree['least'][node]} m"}
        nodes.append({"name": f"n{node}"} | own)
        ends = [f"n{tree['parent'][node]}", f"n{node}"][:: 1 if node % 2 else -1]  # either way round
        link = {
            "name": f"p{node}",
            "from": ends[0],
            "to": ends[1],
            "length": f"{tree['length'][node]} m",
            "k": tree["k"][node],
        }
        if node in tree["old"]:
            old = {"bore": "75 mm", "rating": "150 m", "wave_speed": "300 m/s"} | surfaces(*_old(tree)["surface"])
            link |= {"existing": old, "parallel": tree["old"][node]}
        links.append(link | ({"group": "alike"} if node in tree["group"] else {}))
    pipes = [
        {"size": p["size"], "bore": f"{p['bore']} m", "rating": f"{p['rating']} m", "price": f"{p['price']} USD/m"}
        | {"designation": f"class {p['rating']}"}
        | surfaces(*p["surface"])
        | ({"bore": None, "od": f"{p['bore'] + 2 * p['wall']} m", "wall": f"{p['wall']} m"} if "wall" in p else {})
        for p in tree["pipes"]
    ]
    pump = {"efficiency": EFFICIENCY, "motor_efficiency": 1, "price": f"{PER_KW} USD/kW", "station_cost": "500 USD"}
    pump["shut_off_ratio"] = tree.get("shut_off") and f"{100 * tree['shut_off']} %"
    return {
        "fluid": {"kind": "liquid", "density": f"{DENSITY} kg/m3", "viscosity": f"{VISCOSITY} Pa s"},
        "network": {
            "nodes": nodes,
            "links": links,
            "headloss": "hazen-williams" if tree["hazen"] else "darcy-weisbach",
        },
        "duties": [
            {"hours_per_year": hours, "demands": {f"n{n}": f"{flow} m3/s" for n, flow in enumerate(demand) if flow}}
            for demand, hours in tree["duties"]
        ],
        "pump": pump | {"max_head": tree["max_head"] and f"{tree['max_head']} m"} if tree["pumped"] else None,
        "economics": {"life": f"{LIFE} year", "discount_rate": RATE, "energy_price": f"{PRICE} USD/kWh"},
        "materials": {"pipe": {"pipes": pipes, "wave_speed": "300 m/s", "elastic_modulus": "1 GPa"}},
        "limits": {
            "shut_in": tree["shut_in"],
            "max_velocity": "3 m/s",
            "max_gradient": tree["max_gradient"],
            "surge": tree["surge"],
            "shut_off": bool(tree.get("shut_off")),
            "collapse": tree.get("collapse"),
            "min_rating": tree.get("min_rating") and f"{tree['min_rating']} m",
            "max_diameter_ratio": tree.get("max_ratio"),
        },
        "design": {"max_sizes": tree["max_sizes"], "split_pipes": tree["split"]},
    }


def _old(tree):
    return {"bore": 0.075, "rating": 150, "surface": (110, 110) if tree["hazen"] else (5e-4, 5e-4)}


def _passing(tree, node, pipe, flow, age):
    """Velocity, gradient and the loss over the whole link."""
    if not flow:
        return 0.0, 0.0, 0.0
    bore, surface = pipe["bore"], pipe["surface"][0] + age * (pipe["surface"][1] - pipe["surface"][0])
    velocity = flow / (math.pi / 4 * bore**2)
    if tree["hazen"]:
        gradient = 4.727 * (flow / 0.3048**3 / surface) ** 1.852 / (bore / 0.3048) ** 4.871
    else:
        reynolds = velocity * bore * DENSITY / VISCOSITY
        turbulent, share = Colebrook(max(reynolds, 4000), surface / bore), min(max(reynolds / 2000 - 1, 0), 1)
        gradient = (share * turbulent + (1 - share) * 64 / min(reynolds, 2000)) / bore * velocity**2 / (2 * G)
    return velocity, gradient, gradient * tree["length"][node] + tree["k"][node] * velocity**2 / (2 * G)


def _link(tree, node, pipe, flow, age):
    """Each of its pipes, with its velocity, gradient and loss."""
    if node not in tree["old"] or pipe is None or not flow:
        return [
            (own, *_passing(tree, node, own, flow, age))
            for own in (_old(tree) if node in tree["old"] else None, pipe)
            if own
        ]
    from scipy.optimize import brentq

    old = _old(tree)
    taken = brentq(
        lambda q: _passing(tree, node, pipe, q, age)[2] - _passing(tree, node, old, flow - q, age)[2],
        0,
        flow,
        xtol=1e-16,
    )
    return [(pipe, *_passing(tree, node, pipe, taken, age)), (old, *_passing(tree, node, old, flow - taken, age))]


def cheapest(tree):
    """Over every design with one pipe in each link; infinite if none works."""
    nodes, memo = range(1, len(tree["parent"])), {}
    options = [[None] + tree["pipes"] * tree["old"][n] if n in tree["old"] else tree["pipes"] for n in nodes]
    return min(_cost(tree, (None, *design), memo) for design in itertools.product(*options))


def _hazardous(tree, pipe, lowest, lift):
    ratio = pipe["bore"] / pipe["wall"] + 2 if "wall" in pipe else None
    if pipe["rating"] < (tree.get("min_rating") or 0) or (ratio or 0) > (tree.get("max_ratio") or math.inf):
        return True
    if tree.get("collapse") and ratio and 2e9 / 0.91 / (ratio - 1) ** 3 < 2 * ATMOSPHERE_1976(lowest).P:
        return True
    return bool(tree["pumped"] and tree.get("shut_off")) and 103 + tree["shut_off"] * lift - lowest > pipe["rating"]


def _cost(tree, design, memo):
    nodes, z = range(1, len(design)), tree["elevation"]
    if len({design[n]["size"] for n in tree["group"] if design[n]}) > 1:
        return math.inf
    if len({pipe["size"] for pipe in design if pipe}) > (tree["max_sizes"] or 9):
        return math.inf

    def state(demand, age):
        flows, lost, links = list(demand), [0.0] * len(design), {}
        for node in reversed(nodes):
            flows[tree["parent"][node]] += flows[node]
        for node in nodes:
            key = node, id(design[node]), flows[node], age
            links[node] = memo[key] = memo.get(key) or _link(tree, node, design[node], flows[node], age)
            lost[node] = lost[tree["parent"][node]] + links[node][0][3]
        return max(0, *(z[n] + tree["least"][n] + lost[n] - 103 for n in nodes)), lost, links

    standing = max(103, *(z[n] + tree["least"][n] for n in nodes if tree["pumped"])) if tree["pumped"] else 103
    highest = {n: standing - min(z[n], z[tree["parent"][n]]) if tree["shut_in"] else -math.inf for n in nodes}
    states, watts, energy = [state(demand, 1) for demand, _ in tree["duties"]], 0.0, 0.0
    for (demand, _), (lift, lost, _) in zip(tree["duties"], states, strict=True):
        if lift > ((tree["max_head"] or math.inf) if tree["pumped"] else 0):
            return math.inf
        watts = max(watts, DENSITY * G * sum(demand) * lift / EFFICIENCY)
        for n in nodes:
            highest[n] = max(highest[n], *(103 + lift - lost[end] - z[end] for end in (n, tree["parent"][n])))
    for n in nodes:
        for pipe, velocity, gradient, _ in (own for _, _, links in states for own in links[n]):
            if (
                velocity > 3
                or gradient > (tree["max_gradient"] or 9)
                or _hazardous(tree, pipe, min(z[n], z[tree["parent"][n]]), max(lift for lift, _, _ in states))
                or highest[n] + tree["surge"] * 300 * velocity / G > pipe["rating"]
            ):
                return math.inf
    for (demand, hours), year in itertools.product(tree["duties"], range(1, LIFE + 1)):
        if hours and tree["pumped"]:
            kilowatts = DENSITY * G * sum(demand) * state(demand, year / LIFE)[0] / EFFICIENCY / 1000
            energy += kilowatts * hours * PRICE / (1 + RATE) ** year
    pipes = sum(tree["length"][n] * design[n]["price"] for n in nodes if design[n])
    return pipes + (500 + PER_KW * watts / 1000 + energy) * tree["pumped"]
