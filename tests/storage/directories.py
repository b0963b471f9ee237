def files_of(directory):
    """But for RocksDB's diary. LOCK is not opened either: closing it would give up the lock."""
    names = (path for path in directory.iterdir() if not path.name.startswith("LO"))
    return {path.name: path.read_bytes() for path in names}
