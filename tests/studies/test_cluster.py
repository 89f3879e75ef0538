"""The Dask executor when workers die and the scheduler goes, on a cluster of its own on this machine."""

import os
import threading
from types import SimpleNamespace

import pytest

from fl_core import InputError
from fl_core.studies import executors

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard": False}}


def jobs(*orders):
    return [SimpleNamespace(order=lambda order=order: order) for order in orders]


def test_a_run_that_kills_its_workers_takes_no_other_with_it(monkeypatch, tmp_path):
    def execute(order):
        if order == "deadly":
            os._exit(1)
        return {"done": order}

    monkeypatch.setattr(executors, "execute", execute)
    settings = LOOPBACK | {"scheduler_kwargs": {"dashboard": False, "allowed_failures": 0}}
    with (
        dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"}),  # a slow restart is no loss
        distributed.LocalCluster(0, 1, local_directory=str(tmp_path), **settings) as cluster,
    ):
        submit = distributed.Client.submit

        def submit_then_start(client, function, order, **options):
            """The one worker comes when all three wait, so it is given them all."""
            future = submit(client, function, order, **options)
            if order == "b":
                cluster.scale(1)
            return future

        monkeypatch.setattr(distributed.Client, "submit", submit_then_start)
        found = list(executors.on_cluster(jobs("deadly", "a", "b"), cluster.scheduler_address))
        with distributed.Client(cluster) as client:
            client.wait_for_workers(1)  # Dask can't close a worker that it is in the middle of restarting
    outcomes = {job.order(): outcome for job, outcome in found}
    assert len(found) == 3 and "died" in outcomes.pop("deadly")["error"]
    assert outcomes == {"a": {"done": "a"}, "b": {"done": "b"}}


def test_a_lost_scheduler_ends_the_study_with_the_cure(monkeypatch, tmp_path):
    monkeypatch.setattr(executors, "_CONNECT_SECONDS", 5)
    with distributed.LocalCluster(0, 1, local_directory=str(tmp_path), **LOOPBACK) as cluster:
        completed, closer = distributed.as_completed, threading.Thread(target=cluster.close)
        monkeypatch.setattr(distributed, "as_completed", lambda *a, **k: closer.start() or completed(*a, **k))
        with pytest.raises(InputError, match="start it again, then the study"):
            list(executors.on_cluster(jobs("a", "b"), cluster.scheduler_address))
        closer.join()
