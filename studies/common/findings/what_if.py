"""The inputs that the web page offers to vary beside a result."""

from collections.abc import Iterator

from studies.common.study import Study
from studies.language.phrases import say
from studies.results.chart_result import WhatIfInput
from studies.results.result import Result


def what_if_inputs(study: Study, result: Result) -> Iterator[WhatIfInput]:
    """Yield the inputs to offer: the energy price and discount rate if they matter, each duty's flow, and each
    material's corrosion.
    """
    inputs = {one.key: one.value for one in result.inputs}
    if "economics.energy_price" in inputs and any(one.energy_npv for one in result.alternatives):
        yield WhatIfInput(("economics", "energy_price"), say("Energy price"), inputs["economics.energy_price"])
    if "%" in inputs.get("economics.discount_rate", "") and any(one.energy_npv for one in result.alternatives):
        yield WhatIfInput(("economics", "discount_rate"), say("Discount rate"), inputs["economics.discount_rate"])
    if isinstance(duties := study.document.data.get("duties"), list):
        for index, (own, duty) in enumerate(zip(duties, result.subject.duties, strict=False)):
            for key in (key for key in ("flow", "solids") if own.get(key)):
                yield WhatIfInput(("duties", index, key), say('Flow of "{duty}"', duty=duty.name), own[key])
    for name, own in study.document.data["materials"].items():
        own = own or {}
        by_pipe = any(isinstance(pipe, dict) and pipe.get("corrosion") for pipe in own.get("pipes") or ())
        if own.get("corrosion") and not by_pipe:
            label = say("Corrosion of {material}", material=name)
            yield WhatIfInput(("materials", name, "corrosion"), label, own["corrosion"])
