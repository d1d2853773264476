"""A stand-in for `python` that starts warm: each call runs in a copy of a server that has imported the libraries.

That spares each command and each of its jobs most of its start. A test of how a command starts, or of one that is
killed, uses `shell.command`, which starts a true Python.

    warm.py FOLDER   writes the stand-in FOLDER/python, and serves its calls until the input ends

The stand-in runs a script or `-m MODULE` with its caller's folder, variables and streams.
"""

import marshal
import os
import socket
import sys

# Of flexhouse only the keys, so that its other modules are imported in the order that a user's run has.
# Not xarray: it looks for dask when it is imported, and some jobs hide that from it first.
PRELOADED = """
    snakemake.cli snakemake.workflow snakemake.persistence.db typer rich.console pandas netCDF4 numba scipy.linalg
    highspy matplotlib.figure matplotlib.backends.backend_agg matplotlib.backends.backend_pdf flexhouse.case
"""


def ask(folder, words):
    with socket.socket(socket.AF_UNIX) as line:
        line.connect(f"{folder}/socket")
        socket.send_fds(line, [b"."], [0, 1, 2])
        line.sendall(marshal.dumps((words, os.getcwd(), dict(os.environ))))
        return int(line.recv(16) or 1)


def serve(folder):
    """Returns only in a copy, with its caller's line."""
    import gc
    import select
    import shlex
    import signal
    from importlib import import_module
    from pathlib import Path

    client, python = shlex.join([sys.executable, "-IS", __file__, folder]), Path(folder, "python")
    python.write_text(
        f'#!/bin/sh\ncase "$1" in -m|[!-]*) exec {client} "$@";; esac\nexec {shlex.quote(sys.executable)} "$@"\n'
    )
    python.chmod(0o755)
    door = socket.create_server(f"{folder}/socket", family=socket.AF_UNIX)
    print(flush=True)  # calls may queue from now on
    for name in PRELOADED.split():
        import_module(name)
    sys.executable = str(python)  # Snakemake's jobs start with it
    gc.freeze()  # a copy's scan would copy every page
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while sys.stdin not in select.select([door, sys.stdin], [], [])[0]:
        line = door.accept()[0]
        if os.fork() == 0:
            door.close()
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            return line
        line.close()
    sys.exit()


def answer(line):
    """Run the call in a copy, which ends as any Python does, and tell its exit code. It dies with its caller."""
    import runpy
    import select
    import signal

    streams = socket.recv_fds(line, 1, 3)[1]
    with line.makefile("rb") as stream:
        words, folder, variables = marshal.load(stream)
    alive, held = os.pipe()
    if copy := os.fork():
        os.close(held)
        if line in select.select([line, alive], [], [])[0]:
            os.kill(copy, signal.SIGKILL)
        else:
            line.sendall(b"%d" % os.waitstatus_to_exitcode(os.waitpid(copy, 0)[1]))
        os._exit(0)
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(variables)
    if words[0] == "-m":
        sys.argv, sys.path[0] = words[1:], folder
        runpy.run_module(words[1], run_name="__main__", alter_sys=True)
    else:
        sys.argv, sys.path[0] = words, os.path.dirname(words[0])
        runpy.run_path(words[0], run_name="__main__")


if __name__ == "__main__":
    if sys.argv[2:]:
        sys.exit(ask(sys.argv[1], sys.argv[2:]))
    answer(serve(sys.argv[1]))
