"""The keys of a pump's curve, its suction and its motor."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from studies.readers import units
from studies.schema import fields
from studies.schema.fields import SEVERAL, Block, Measured, Range, Text, either, one_of, plain_number, quantity, share

MAX_CANDIDATES, MAX_POINTS = 20, 500
_Head = Annotated[Measured, either(units.HEAD, units.PRESSURE)]
_Npsh = Annotated[float, quantity(units.HEAD, Range("from 0.01 to 200 m", 0.01, 200))]


def _margin(typed: object) -> float:
    """Parse a motor margin as a fraction. A factor such as 1.15 is refused, with a hint."""
    value, _ = units.measure(typed, units.SHARE)
    if 1 <= value < 2 and "%" not in str(typed):
        margin = 100 * value - 100
        raise ValueError(f'{value:g} looks like a factor, but a margin is the part added. Did you mean "{margin:g} %"?')
    return float(share(Range("from 0 to 100 %", 0, 1)).func(typed))  # type: ignore[call-arg]


def _not_in_rpm(typed: object) -> object:
    """Refuse a speed in rpm, because the key takes a fraction of the curve's speed."""
    if "rpm" in str(typed).lower():
        raise ValueError("is a percentage of the curve's speed. For 1450 rpm on a 1750 rpm curve, write 82.9 %.")
    return typed


class CurvePoint(Block):
    """One point of a pump curve that is typed in the study."""

    flow: Annotated[float, quantity(units.FLOW, Range("from 0 to 1,000 m3/s", 0, 1000))]
    head: _Head
    efficiency: Annotated[float, share(Range("from 0 to 100 %", 0, 1))] | None = None
    npsh: _Npsh | None = None


_Curve = Annotated[tuple[CurvePoint, ...], SEVERAL] | Annotated[fields.TableFile, fields.OR_FILE]
_Speed = Annotated[float, share(Range("from 20 % to 150 % of the curve's", 0.2, 1.5)), BeforeValidator(_not_in_rpm)]
_Margin = Annotated[float, fields.Reader(_margin, takes="a share, from 0 to 100 %")]


class Machine(Block):
    """One model of pump: its curve, speed and impeller trim, and the number in series."""

    curve: Annotated[Any, fields.ReadLater(_Curve)] = None
    series: fields.Count | None = None
    speed: _Speed | None = None
    trim: Annotated[float, share(Range("from 70 % to 100 % of the curve's impeller", 0.7, 1))] | None = None


class Candidate(Machine):
    """A named pump that is ranked together with the pipe."""

    name: Text
    cost: fields.Money | None = None  # the cost of one pump with its motor


class Suction(Block):
    """The suction side of a pump, for the NPSH check."""

    level: Annotated[float, quantity(units.LENGTH, fields.ANY)] | None = None
    loss: _Head | None = None
    bore: fields.Diameter | None = None
    length: fields.Length | None = None
    k: Annotated[float, plain_number(fields.NOT_NEGATIVE)] | None = None
    roughness: fields.Thickness | None = None
    npsh_required: _Npsh | None = None
    ratio: Annotated[float, share(Range("from 1 to 5", 1, 5))] | None = None


class Motor(Block):
    """The rules for sizing a motor."""

    standard: Annotated[str, one_of(("IEC", "NEMA"))] | None = None
    margins: Annotated[tuple[_Margin, ...], SEVERAL] | None = None
    derating: Annotated[float, share(Range("from 30 % to 100 %", 0.3, 1))] | None = None


class Pumping(Machine):
    """The keys of a line's `pump` block that describe its curves, its flow control and its suction."""

    candidates: Annotated[tuple[Candidate, ...], Field(max_length=MAX_CANDIDATES)] = ()
    control: Annotated[str, one_of(("throttle", "speed", "hours"))] | None = None
    min_speed: Annotated[float, share(Range("from 10 % to 100 %", 0.1, 1))] | None = None
    drive_efficiency: fields.Efficiency | None = None
    suction: Suction | None = None
