"""Zstandard and tar."""

import gzip
import tarfile
from io import BytesIO

import pytest

from rdfrr_store import ParseError, RdfrrWarning, ReasoningStore
from rdfrr_store.files.zstandard import zstd
from tests.examples import EX, triples
from tests.files.documents import rdf_xml
from tests.files.test_file_forms import pipe, zipped

SKIPPABLE_FRAME = b"\x50\x2a\x4d\x18\x04\0\0\0abcd"


def lines(name, count=1):
    return "".join(f'<{EX[name]}> <{EX.p}> "{i}" .\n' for i in range(count)).encode()


def tarred(files, format=tarfile.PAX_FORMAT):
    with tarfile.open(fileobj=(packed := BytesIO()), mode="w", format=format) as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            if content is None:
                member.type, member.linkname = tarfile.SYMTYPE, "/elsewhere.ttl"
            member.size = len(content or b"")
            archive.addfile(member, BytesIO(content))
    return packed.getvalue()


def test_every_frame_of_zstandard_is_read(store):
    frames = SKIPPABLE_FRAME + zstd.compress(lines("a", 30_000)) + zstd.compress(lines("b"))
    assert store.load(BytesIO(frames)) == 30_001


def test_zstandard_that_is_cut_off_or_damaged(store):
    packed = zstd.compress(lines("a", 20_000))
    for damaged in (packed[:-9], packed + b"more"):
        with pytest.raises(ParseError, match="cannot be read"):
            store.load(BytesIO(damaged))
    assert not len(store.asserted())
    with pytest.warns(RdfrrWarning, match="cut off"):
        assert 0 < store.load(BytesIO(packed[:-9]), lenient=True) < 20_000


def test_zstandard_is_written_and_holds_rules(store, tmp_path):
    store.load(BytesIO(lines("a")))
    store.export(tmp_path / "a.ttl.zst")
    (tmp_path / "r.n3.zst").write_bytes(zstd.compress(b"{ ?s ?p '0' } => { ?s ?p 1 } ."))
    other = ReasoningStore()
    assert zstd.decompress((tmp_path / "a.ttl.zst").read_bytes()) == lines("a")
    assert other.load(tmp_path / "a.ttl.zst") == 1
    assert other.add_rules(tmp_path / "r.n3.zst") == "r"
    assert len(other.graph()) == 2


@pytest.mark.parametrize("compress", [bytes, gzip.compress, zstd.compress])
@pytest.mark.parametrize("format", [tarfile.PAX_FORMAT, tarfile.GNU_FORMAT])
def test_the_rdf_files_of_a_tar_archive_are_one_load(store, compress, format):
    files = {
        "./dump/a.nt": lines("a"),
        "dump/._a.nt": b"\0\5",
        f"dump/{'long' * 40}.ttl.gz": gzip.compress(lines("b")),
        "c.xml": rdf_xml(
            f'<rdf:Description rdf:about="{EX.c}"><p>0</p></rdf:Description>'
        ).encode(),
        "d.zip": zipped({"d.nt": lines("d")}),
        "pom.xml": b"<project/>",
        "link.ttl": None,
    }
    content = compress(tarred(files, format))
    with pipe(content) as stream, pytest.warns(RdfrrWarning, match=r"(?s)2 files.*pom.*link"):
        assert store.load(stream) == 4
    assert triples(store.graph()) == [f':{name} :p "0"' for name in "abcd"]


@pytest.mark.parametrize(
    "damage",
    [
        lambda tar: tar[:600],
        lambda tar: tar[:1024],
        lambda tar: tar[:1100],
        lambda tar: tar[:1024] + b"x" + tar[1025:],
        lambda tar: tar + tar,
        lambda tar: gzip.compress(tar)[:-4],
    ],
)
def test_a_damaged_tar_archive_loads_nothing(store, damage):
    with pytest.raises(ParseError, match="cannot be read|damaged"):
        store.load(BytesIO(damage(tarred({"a.nt": lines("a", 3), "b.nt": lines("b")}))))
    assert not len(store.asserted())


def test_a_fault_names_its_member(store, tmp_path):
    (tmp_path / "a.tgz").write_bytes(gzip.compress(tarred({"x/b.nt": lines("a") + b"<a> ."})))
    with pytest.raises(ParseError, match=r"a\.tgz/x/b\.nt, line 2"):
        store.load(tmp_path)
