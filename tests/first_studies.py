"""Seeded studies as a new user would type them: a profile, a flow, a pump and two materials."""

import math
import random
from functools import cache

import pipeworth


def first_study(seed):
    """2 to 25 km of rolling ground, and 25 to 600 L/s."""
    dice = random.Random(seed)
    length, start = round(dice.uniform(2000, 25_000), -1), dice.choice([20, 400, 1200, 2600, 4100])
    lift, relief = dice.uniform(5, 260), dice.uniform(0, 45)
    places = sorted(dice.sample(range(100, int(length) - 100), dice.randint(2, 7)))
    ground = [[at, round(start + lift * at / length + dice.uniform(-relief, relief))] for at in places]
    return {
        "route": {"profile": [[0, start], *ground, [length, round(start + lift)]]},
        "duties": [{"flow": f"{round(math.exp(dice.uniform(math.log(25), math.log(600))))} L/s"}],
        "pump": {},
        "materials": ["steel", "HDPE"],
    }


@cache
def prudent_result(seed):
    """Its result under the basis, which several tests share."""
    return pipeworth.run(pipeworth.load(first_study(seed), {"basis": "prudent"}))
