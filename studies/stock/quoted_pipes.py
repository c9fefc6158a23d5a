"""Decide which pipes remain on offer when the study has price books, and warn of the consequences."""

from collections.abc import Mapping, Sequence

from studies.language.phrases import counted, listed
from studies.schema.reading import StudyReader
from studies.stock.item_codes import INSTALL, code_of, installation_code, kind_of, pipe_code
from studies.stock.pricing import is_priced
from studies.stock.rating import dimensions_of
from studies.stock.specification import PipeSpec


def quoted_specs(reader: StudyReader, specs: Mapping[str, Sequence[PipeSpec]], only_quoted: bool) -> list[PipeSpec]:
    """Return the offered pipes that have a price. Warn if some are left out, or if only some are quoted."""
    outlines = {spec: dimensions_of(spec) for own in specs.values() for spec in own}
    codes = {spec: pipe_code(pipe) for spec, pipe in outlines.items()}
    wanted = [spec for spec in outlines if spec.offered]
    kept = [spec for spec in wanted if is_priced(reader, spec, outlines[spec], only_quoted)]
    quoted = sum(bool(reader.quotes.find(codes[spec])) for spec in kept)
    _warn_of_unused_codes(reader, list(specs), list(codes.values()))
    if wanted and not kept:
        message = "no pipe on offer has both a supply and an installation price. `pipeworth prices` lists the codes."
        reader.fallback_fault(("prices",), message)
    elif len(kept) < len(wanted):
        facts = {"count": len(wanted) - len(kept), "pipes": counted(len(wanted), "pipe")}
        reader.note(
            "The study excludes {count} of its {pipes} because they have no quote. The proof covers the rest.", **facts
        )
    if 0 < quoted < len(kept):
        reader.note(
            "The price books quote {count} of the {pipes} on offer. The others keep the study's or the built-in "
            "prices, and may be chosen only for that reason. Set prices.only_quoted to true to choose among the quoted "
            "ones.",
            count=quoted,
            pipes=counted(len(kept), "pipe"),
        )
    return kept


def _warn_of_unused_codes(reader: StudyReader, materials: Sequence[str], codes: Sequence[str]) -> None:
    """Warn of pipe codes in the price books that match no pipe of the study.

    A book may also serve other studies. Codes of other materials are therefore ignored, unless one of this study's
    materials has no quote, which suggests a misspelt code.
    """
    parts = [code.split("-") for code in codes]
    known = {"-".join(own[:count]) for own in parts for count in range(1, len(own) + 1)}
    families = [code_of("PIPE", material) for material in materials]
    quotes = reader.quotes
    all_quoted = all(quotes.any_under(family) or quotes.any_under(installation_code(family)) for family in families)
    strays = [
        code
        for code in quotes.by_code
        if kind_of(code) == "PIPE"
        and (pipe := code.removeprefix(f"{INSTALL}-")) not in known
        and (not all_quoted or "-".join(pipe.split("-")[:2]) in families)
    ]
    if strays:
        reader.note("No pipe of this study has the code {codes}, so that price was not used.", codes=listed(strays, 5))
