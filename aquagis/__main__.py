"""The `aquagis` command, and ``python -m aquagis`` where the script folder is not on the path."""

import gc
import os
import sys

_COLLECT_AFTER = 200_000  # new objects; imports and table rows make many, and few are garbage


def main() -> None:
    """Prepare the process, before any library is loaded, and run the command."""
    for stream in (sys.stdout, sys.stderr):  # a Windows console may lack Ø or ≥
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are too small to share out
    # pyogrio loads these only to learn whether they exist, which takes longer than a small job.
    for unused in ("geopandas", "pandas"):
        sys.modules.setdefault(unused, None)  # type: ignore[arg-type]
    gc.set_threshold(_COLLECT_AFTER)
    from aquagis.cli import run_command

    status = run_command(sys.argv[1:])
    gc.freeze()  # or Python would search all that it has loaded for garbage before it exits
    sys.exit(status)


if __name__ == "__main__":
    main()
