"""XML as elements that know their line. Nothing outside the text is ever read."""

from dataclasses import dataclass, field

from rdfrr_store.files.xml_parser import XmlParser
from rdfrr_store.syntax.tokens import DEEPEST_NESTING

XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace"


@dataclass
class Element:
    name: str
    """The namespace and the local name, with nothing between. So are the names of attributes."""
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)
    text: str = ""


def parse_xml(text: str, source: str) -> Element:
    xml = XmlParser(source, namespace_separator="")
    parser, error = xml.expat, xml.error
    path = [Element("", {}, 1)]

    def start(name: str, attributes: dict[str, str]) -> None:
        if len(path) > 2 * DEEPEST_NESTING:
            raise error(f"elements are nested more than {2 * DEEPEST_NESTING} deep")
        element = Element(name, attributes, parser.CurrentLineNumber)
        path[-1].children.append(element)
        path.append(element)

    def characters(data: str) -> None:
        path[-1].text += data

    def doctype(name: str, system: str | None, *_: object) -> None:
        if system is not None:
            raise error("an external DTD is refused: it would be read from a file or the web")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda name: path.pop()
    parser.CharacterDataHandler = characters
    parser.StartDoctypeDeclHandler = doctype
    for _ in xml.read([text]):
        pass
    return path[0].children[0]
