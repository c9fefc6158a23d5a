"""Parse XML safely and within the limits on size, and look into it without regard to namespaces."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from studies.errors import Fault, StudyError
from studies.readers.limits import MAX_ELEMENTS, MAX_POINTS, refuse_over

_POINT_TAGS = ("<trkpt", "<rtept", "<wpt", "<gx:coord>", "<CgPoint ", "<PVI")


def parse_xml(text: str, file: str) -> Element:
    """Parse XML, refusing entity definitions, and return its root element."""
    refuse_over(sum(map(text.count, _POINT_TAGS)), MAX_POINTS, "points", file)
    refuse_over(text.count("<") - text.count("</"), MAX_ELEMENTS, "XML elements", file)
    try:
        # The text is decoded already, so its declaration must not name another encoding.
        root: Element = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*\?>", "", text))
    except DefusedXmlException:
        message = "defines XML entities, which are not read. Export it again without them."
        raise StudyError(Fault(message, file)) from None
    except ParseError as error:
        reason = str(error).partition(":")[0]
        raise StudyError(Fault(f"is not valid XML: {reason}. Export it again.", file, error.position[0])) from None
    return root


def tag_of(element: Element) -> str:
    """Return an element's tag without its namespace."""
    return element.tag.rpartition("}")[2]


def children(element: Element, tag: str) -> list[Element]:
    """Return the direct children that have this tag."""
    return [child for child in element if tag_of(child) == tag]


def descendants(element: Element, *tags: str) -> Iterator[Element]:
    """Yield the elements at any depth that have one of these tags, in the order of the file."""
    return (inner for inner in element.iter() if tag_of(inner) in tags)


def text_of(element: Element, tag: str) -> str:
    """Return the text of the first child that has this tag, or ""."""
    return next(((child.text or "").strip() for child in children(element, tag)), "")
