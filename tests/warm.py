"""Running ``python -m MODULE`` in a fork of a process that has already imported the libraries.

Importing takes about a second for each job of a run, and the tests run hundreds of jobs. The
workflow, its scripts and their files are the real ones, and each still has a process of its own.
The tests of installing, clusters, full disks and killed runs start Python afresh.
"""

import atexit
import gc
import importlib
import json
import os
import pkgutil
import runpy
import select
import signal
import socket
import subprocess
import sys
import tempfile
import traceback
from functools import cache
from pathlib import Path

# These note the time of their import as the start of the run, or run as they are imported.
_NOT_IMPORTED = ("closing", "startup", "progress", "__main__")
# Libraries import these only when they first need them.
_MODULES = (
    *("snakemake.cli", "snakemake.workflow", "snakemake.profiles", "snakemake.storage"),
    *("snakemake.report.html_reporter", "nbformat", "smart_open", "yte", "dpath"),
    *("h5netcdf.legacyapi", "pandas.io.formats.csvs", "PIL.WebPImagePlugin"),
)
_REIMPORT, _SERVER = "CLATHRA_TEST_REIMPORT", "CLATHRA_TEST_SERVER"


def run(arguments, cwd, reimport=False):
    """The exit status of ``python -m ARGUMENTS``, and all that it printed.

    With ``reimport``, each process imports Clathra's own modules anew, so a cycle among them shows.
    """
    environment = os.environ | {_REIMPORT: "1" * reimport}
    with tempfile.TemporaryFile("w+", encoding="utf-8") as printed:
        status = _request(_server(), "module", arguments, cwd, [printed.fileno()] * 2, environment)
        printed.seek(0)
        return status, printed.read()


def share_server():
    """Start the process that forks, for all the test processes that this one starts from now on."""
    os.environ[_SERVER] = _server()


@cache
def _server():
    """Its address. Requests wait there until it has imported the libraries."""
    if _SERVER in os.environ:
        return os.environ[_SERVER]
    folder = tempfile.TemporaryDirectory()
    address, root = f"{folder.name}/socket", Path(__file__).parents[1]
    with socket.create_server(address, family=socket.AF_UNIX) as listener:
        command = [sys.executable, "-m", "tests.warm", str(listener.fileno())]
        server = subprocess.Popen(
            command, cwd=root, stdin=subprocess.PIPE, pass_fds=[listener.fileno()]
        )
    atexit.register(lambda: (server.communicate(), folder.cleanup()))
    return address


def _request(address, kind, arguments, cwd, outputs, environment):
    message = {"kind": kind, "argv": [str(each) for each in arguments], "cwd": str(cwd)}
    with socket.socket(socket.AF_UNIX) as connection:
        connection.connect(address)
        socket.send_fds(connection, [b"."], outputs)
        connection.sendall(json.dumps(message | {"env": dict(environment)}).encode() + b"\n")
        return int(connection.recv(16))


def _serve(listener):
    """Fork for each request, until the tests close this process's input."""
    _import_libraries(listener.getsockname())
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with listener.accept()[0] as connection:
            if os.fork() == 0:
                listener.close()
                _answer(connection)


def _answer(connection):
    """Do what is asked in one more fork, and send its exit status."""
    status = 1
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        if worker := os.fork():
            connection.sendall(b"%d" % os.waitstatus_to_exitcode(os.waitpid(worker, 0)[1]))
        else:
            status = _execute(connection)
    finally:
        os._exit(status)


def _import_libraries(address):
    for module in pkgutil.walk_packages(importlib.import_module("clathra").__path__, "clathra."):
        if not module.name.endswith(_NOT_IMPORTED):
            importlib.import_module(module.name)
    for name in _MODULES:
        importlib.import_module(name)
    _use_libraries()

    def execute_script(_, file, edit=False):
        if status := _request(address, "script", [file], Path.cwd(), [1, 2], os.environ):
            raise subprocess.CalledProcessError(status, file)

    importlib.import_module("snakemake.script").PythonScript.execute_script = execute_script
    gc.freeze()


def _use_libraries():
    """Do once the work that a library does at its first use in a process."""
    from numba.core.registry import cpu_target
    from xarray.backends import list_engines

    from clathra.formats.vocabulary import table_kinds
    from clathra.project.running.reruns import LIBRARY, reached_files

    cpu_target.typing_context.refresh()
    cpu_target.target_context.refresh()
    list_engines()
    table_kinds()
    for script in LIBRARY.parent.glob("scripts/*/*.py"):
        reached_files(script)


def _execute(connection):
    outputs = socket.recv_fds(connection, 1, 2)[1]
    request = json.loads(connection.makefile().readline())
    for number, descriptor in enumerate([os.open(os.devnull, os.O_RDONLY), *outputs]):
        os.dup2(descriptor, number)
    os.chdir(request["cwd"])
    os.environ.clear()
    os.environ.update(request["env"])
    if os.environ.get(_REIMPORT):
        for name in [name for name in sys.modules if name.partition(".")[0] == "clathra"]:
            del sys.modules[name]
    sys.argv, status = request["argv"], 0
    start = runpy.run_module if request["kind"] == "module" else runpy.run_path
    try:
        start(sys.argv[0], run_name="__main__")
    except SystemExit as end:
        status = int(bool(end.code))
        if isinstance(end.code, str):
            print(end.code, file=sys.stderr)
    except BaseException:
        traceback.print_exc()
        status = 1
    atexit._run_exitfuncs()
    sys.stdout.flush()
    sys.stderr.flush()
    return status


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
