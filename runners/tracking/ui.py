"""`pbcexp ui`: MLflow's own server on this machine only, and a link straight to the runs."""

import contextlib
import http.client
import os
import socket
import subprocess
import sys
import tempfile
import time

from pbcexp.base.errors import PbcError, require

from ..passwords import masked

HOST, USUAL_PORT = "127.0.0.1", 5000
STOP_SECONDS = 10

_QUIET = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",  # else it may download a list of language models
    "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",  # else it starts several more processes
}


def link(server: str, experiment_id: str) -> str:
    """Without the query, MLflow opens its pages for language models, which show no runs."""
    place = f"#/experiments/{experiment_id}/runs?workflowType=machine_learning"
    return f"{masked(server).rstrip('/')}/{place}"


def serve(uri: str, experiment_id: str, *, port: int | None, workers: int) -> None:
    """Until Ctrl-C."""
    port = _free_port(port)
    command = [sys.executable, "-m", "mlflow", "server", "--host", HOST, "--port", str(port)]
    # Other users can read a command line, and the URI may hold a password.
    environment = os.environ | _QUIET | {"MLFLOW_BACKEND_STORE_URI": uri}
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        server = subprocess.Popen(
            [*command, "--workers", str(workers)], env=environment, stdout=log, stderr=log
        )
        try:
            print(f"Starting the MLflow UI on {masked(uri)}. Ctrl-C stops it.", flush=True)
            while server.poll() is None and not _answers(port):
                time.sleep(0.1)
            if server.poll() is None:
                print(link(f"http://{HOST}:{port}", experiment_id), flush=True)
            if server.wait():
                log.seek(0)
                reason = masked(" ".join(log.read().strip().splitlines()[-2:]))[-300:]
                raise PbcError(f"MLflow's server stopped ({reason}). Check the store and the port.")
        except KeyboardInterrupt:
            pass
        finally:
            server.terminate()
            with contextlib.suppress(subprocess.TimeoutExpired):
                server.wait(STOP_SECONDS)
            server.kill()


def _free_port(wanted: int | None) -> int:
    require(0 <= (wanted or 0) < 2**16, f"--port {wanted} does not exist; give 1 to 65535.")
    for port in (USUAL_PORT, 0) if wanted is None else (wanted,):
        with contextlib.suppress(OSError), socket.create_server((HOST, port)) as listener:
            return listener.getsockname()[1]
    raise PbcError(f"Port {wanted} cannot be used. Give another, or drop --port for a free one.")


def _answers(port: int) -> bool:
    # Not urllib, which would send the request to the user's proxy.
    with contextlib.closing(http.client.HTTPConnection(HOST, port, timeout=2)) as connection:
        try:
            connection.request("GET", "/health")
            return connection.getresponse().status == 200
        except (OSError, http.client.HTTPException):
            return False
