"""Protégé's `catalog-v001.xml`, which says in which file each imported ontology is."""

from pathlib import Path
from urllib.parse import urljoin, urlsplit
from urllib.request import url2pathname

from rdfrr_store.errors import ParseError
from rdfrr_store.files.xml_parser import XmlParser
from rdfrr_store.logic.terms import Term, iri
from rdfrr_store.syntax.text import read_text

_CATALOG = "catalog-v001.xml"


def has_catalog(file: Path) -> bool:
    return (file.parent / _CATALOG).is_file() and file.is_file()


class Catalog:
    def __init__(self, folder: Path) -> None:
        self._folder, self._name = folder.resolve(), str(folder / _CATALOG)
        self.locations: dict[Term, str] = {}
        """The URL for each IRI. The first entry counts."""
        bases = [(self._folder / _CATALOG).as_uri()]

        def start(tag: str, attributes: dict[str, str]) -> None:
            bases.append(urljoin(bases[-1], attributes.get("xml:base", "")))
            if tag.rpartition(":")[2] == "uri" and attributes.keys() >= {"name", "uri"}:
                location = urljoin(bases[-1], attributes["uri"].replace("\\", "/"))
                self.locations.setdefault(iri(attributes["name"]), location)

        parser = XmlParser(self._name)
        parser.expat.StartElementHandler = start
        parser.expat.EndElementHandler = lambda tag: bases.pop()
        try:
            list(parser.read([read_text(self._name)]))
        except ValueError as error:
            raise parser.error(f"a bad URL: {error}") from None

    def file_at(self, location: str) -> Path:
        """A catalog may come from anyone, so it leads nowhere but under its own folder."""
        scheme, host, path, *_ = urlsplit(location)
        if scheme == "file" and not host and "%00" not in path:
            file = Path(url2pathname(path)).resolve()
            if file.is_relative_to(self._folder) and file.is_file():
                return file
        raise ParseError(f"{location} is not a file under the catalog's folder", self._name)
