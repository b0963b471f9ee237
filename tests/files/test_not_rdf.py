"""What only looks like RDF is never loaded without a word."""

from io import BytesIO

import pytest
from rdflib import RDF

from rdfrr_store import ParseError, RdfrrWarning
from tests.examples import EX

POM = '<project xmlns="http://maven.apache.org/POM/4.0.0"><version/></project>'
FEED = '<?xml version="1.0"?><feed xmlns="http://www.w3.org/2005/Atom"><entry/></feed>'


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("pom.xml", POM, "its root is <project>"),
        ("feed.xml", FEED, "its root is <feed>"),
        ("atom.xml", FEED.replace("<feed", f'<feed xmlns:rdf="{RDF}"'), "its root is <feed>"),
        ("rss.xml", "<rss><channel/></rss>", "its root is <rss>"),
        ("package.json", '{"name": "x", "build:prod": "y"}', "not JSON-LD.*'name'"),
        ("log.json", '[{"@timestamp": 1, "level": "info"}]', "not JSON-LD.*'level'"),
        ("dump.hdt", "$HDT\1<http://purl.org/HDT/hdt#HDTv1>\0", "this is HDT"),
    ],
)
@pytest.mark.parametrize("lenient", [False, True])
def test_it_is_refused(store, tmp_path, name, text, message, lenient):
    (tmp_path / name).write_text(text)
    with pytest.raises(ParseError, match=message):
        store.load(tmp_path / name, lenient=lenient)
    assert not len(store.asserted())


@pytest.mark.parametrize(
    ("text", "format"),
    [
        (POM, "xml"),
        (f'<Cat xmlns="{EX}" xmlns:rdf="{RDF}"><name>Tom</name></Cat>', None),
        ('{"name": "x"}', "json-ld"),
        ('{"@id": "urn:a", "@type": "urn:C", "name": "x"}', None),
    ],
)
def test_it_is_warned_of_where_it_may_be_meant(store, text, format):
    with pytest.warns(RdfrrWarning, match="does not look like RDF|no @context"):
        store.load(BytesIO(text.encode()), format=format)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text", [f'<Cat xmlns="{EX}" xmlns:rdf="{RDF}" rdf:about="urn:a"/>', f'{{"{EX.name}": "Tom"}}']
)
def test_rdf_without_its_usual_wrapper_is_read(store, text):
    assert store.load(BytesIO(text.encode())) == 1


@pytest.mark.parametrize("url", ["https://schema.org", "http://schema.org/"])
def test_the_file_for_the_context_of_schema_org_is_named(store, url):
    with pytest.raises(
        ParseError, match="download is https://schema.org/docs/jsonldcontext.jsonld"
    ):
        store.load(BytesIO(f'{{"@context": "{url}", "name": "x"}}'.encode()))
