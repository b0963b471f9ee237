"""One load of generated LUBM to disk, with no file in between, and then each query in a new process.

python -m bench.streamed 1000 DIRECTORY
"""

import subprocess
import sys
from pathlib import Path

from bench.datasets import FOURTEEN, QUERIES
from bench.systems import Rdfrr
from bench.worker import GaveUp, Worker


class Streamed(Rdfrr):
    def load_generated(self, universities: str) -> int:
        command = [sys.executable, "-m", "bench.university", universities]
        self.store.load(QUERIES / "ontology.ttl")
        with subprocess.Popen(command, stdout=subprocess.PIPE) as generator:
            size = self.store.load(generator.stdout, format="nt", progress=True)
        assert generator.returncode == 0
        self.store.close()
        return size


def main(universities: str, directory: str) -> None:
    worker = Worker(Streamed, directory, seconds=100_000)
    seconds, triples, _ = worker.watched("load_generated", universities)
    print(
        f"{triples:,} triples in {seconds:,.0f} s; peak memory {worker.peak_memory() / 1e6:,.0f} MB"
    )
    worker.close()
    sizes = {path.name: path.stat().st_size / 1e9 for path in Path(directory).iterdir()}
    index = sum(size for name, size in sizes.items() if name.startswith("rdfrr.index"))
    print(f"{sum(sizes.values()):.1f} GB on disk, of which the index is {index:.1f} GB", flush=True)
    for number, query in enumerate(FOURTEEN, 1):
        worker = Worker(Rdfrr, seconds=600)
        try:
            seconds, rows, memory = worker.watched("open_and", directory, "run", [query])
            print(
                f"query {number}: {rows:,} rows in {seconds:.3g} s; {memory / 1e6:,.0f} MB private"
            )
        except (GaveUp, RuntimeError) as reason:
            print(f"query {number}: {reason}")
        sys.stdout.flush()
        worker.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
