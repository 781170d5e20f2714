"""Starts the official verifier on a list of jobs, and collects its results."""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from restcompat.core.errors import RestcompatError, needs_extra
from restcompat.pact.verify.jobs import Job
from restcompat.pact.verify.relay import Relay

_PROGRAM = Path(__file__).with_name("engine_process.py")


class Transport(NamedTuple):
    """Where a plugin finds the provider."""

    name: str
    host: str
    port: int


class EngineResults(NamedTuple):
    by_number: dict[int, dict[str, Any]]
    """The verifier's JSON for each interaction that it got to, with the errors that it `logged`."""
    complaint: str
    """Why it did not get to the others."""


def require_engine() -> None:
    with needs_extra("verify", "verifying a provider"):
        if find_spec("pact_ffi") is None:
            raise ModuleNotFoundError(name="pact-python")


def run_engine(jobs: Sequence[Job], transports: Mapping[str, Transport], relay: Relay) -> EngineResults:
    with tempfile.TemporaryDirectory(prefix="restcompat-", ignore_cleanup_errors=True) as scratch:
        plan, results, log = (Path(scratch, name) for name in ("plan.json", "results.json", "log"))
        planned = [_planned(job, Path(scratch, f"{place}.json"), transports) for place, job in enumerate(jobs)]
        plan.write_text(json.dumps({"relay": relay.addresses, "jobs": planned}), "utf-8")
        # -P keeps this folder's modules from shadowing those that pact-python imports.
        command = [sys.executable, "-P", str(_PROGRAM), str(plan), str(results)]
        with (
            log.open("wb") as errors,
            subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=errors, env=_environment()
            ) as process,
        ):
            relay.serve_while(lambda: process.poll() is None)
        if process.returncode != 0:
            last_words = log.read_text("utf-8", "replace").strip().rpartition("\n")[2]
            raise RestcompatError(f"pact-python's verifier stopped with status {process.returncode}: {last_words}")
        # The verifier's messages name our endpoint, which means nothing to the user.
        return _collected(**json.loads(results.read_text("utf-8").replace(relay.provider_url, "")))


def _planned(job: Job, file: Path, transports: Mapping[str, Transport]) -> dict[str, Any]:
    file.write_text(json.dumps(job.pact), "utf-8")
    return {"file": str(file), "transport": job.transport and transports[job.transport]._asdict()}


def _environment() -> dict[str, str]:
    """No usage report, and no proxy between the verifier and our endpoint on loopback."""
    direct = "127.0.0.1,::1,*"  # The verifier takes "*" for every name, but not for addresses.
    return {**os.environ, "PACT_DO_NOT_TRACK": "true", "NO_PROXY": direct, "no_proxy": direct}


def _collected(runs: Sequence[Mapping[str, Any]], logged: Mapping[str, list[str]]) -> EngineResults:
    by_number = {
        int(result["description"]): {**result, "logged": logged.get(result["description"], [])}
        for run in runs
        for result in run.get("interactionResults", ())
        if result["description"].isdecimal()
    }
    refused = (run for run in runs if not run.get("interactionResults"))
    complaints = (error["mismatch"].get("message") for run in refused for error in run.get("errors", ()))
    complaint = next(filter(None, complaints), "it gave no reason")
    return EngineResults(
        by_number, re.sub(r"^Failed to load pact '.*?' - | It will be ignored. Source: .*", "", complaint)
    )
