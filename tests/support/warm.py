"""`snakemake` and `flexhouse`, each run in a copy of a process that has imported their libraries.

That spares a second at each start. The workflow's jobs are new processes all the same. A test of how a command starts,
or of one that is killed, uses `shell.command`.
"""

import gc
import multiprocessing
import os
import sys
import tempfile
from importlib import import_module
from pathlib import Path
from subprocess import CompletedProcess

_SERVER = multiprocessing.get_context("forkserver")
_SERVER.set_forkserver_preload(
    [
        *("snakemake.cli", "snakemake.workflow", "snakemake.persistence.db", "flexhouse.workflow.start"),
        *("flexhouse.cli", "flexhouse.commands.rerun", "flexhouse.inputs.files", "netCDF4", "dask.array"),
    ]
)


def _become(words, cwd, env, streams):
    gc.freeze()  # a scan would copy every page of the server's memory
    for number, file in enumerate(streams, 1):
        os.dup2(os.open(file, os.O_WRONLY | os.O_CREAT | os.O_APPEND), number)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    sys.argv = words
    import_module(f"{words[0]}.cli").main()


def run(words, cwd, env, seconds):
    words = list(map(str, words))
    with tempfile.TemporaryDirectory() as folder:
        streams = Path(folder, "out"), Path(folder, "err")
        copy = _SERVER.Process(target=_become, args=(words, cwd or Path.cwd(), env, streams))
        copy.start()
        try:
            copy.join(seconds)
        finally:
            copy.kill()
            copy.join()
        return CompletedProcess(words, copy.exitcode, *(file.read_text() for file in streams))
