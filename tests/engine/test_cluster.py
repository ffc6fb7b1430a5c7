"""On a real Dask cluster of two worker processes, on the loopback interface."""

import os
import signal
import socket

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from scenes import SAMPLE, Log, corridor, grid, layer, points, trips
from shapely import box

import crowdflow
from crowdflow.computing import cluster
from crowdflow.network import tiles

STREETS = grid(30, jitter=30, keep=0.85, bends=0.4)


def local_cluster(workers):
    return LocalCluster(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )


@pytest.fixture(scope="module")
def client():
    with local_cluster(2) as workers, Client(workers, set_as_default=False) as connected:
        yield connected


def assert_same(one, other):
    pd.testing.assert_frame_equal(pd.DataFrame(one), pd.DataFrame(other), rtol=1e-9)


class Killer(Log):
    """Kills a worker while it is busy."""

    def __init__(self, client):
        super().__init__()
        self.client, self.killed = client, None
        client.wait_for_workers(2)
        self.pids = client.run(os.getpid)

    def progress(self, fraction):
        busy = [worker for worker, tasks in self.client.processing().items() if tasks]
        if fraction > 0 and busy and not self.killed:
            self.killed = self.pids[busy[0]]
            os.kill(self.killed, getattr(signal, "SIGKILL", signal.SIGTERM))


@pytest.mark.parametrize(
    ("analysis", "options"),
    [
        (crowdflow.angular_betweenness, {"radii": "300,800,n", "integration": True}),
        (crowdflow.angular_betweenness, {"radii": 500, "by_length": True, "angle_threshold": 60}),
        (crowdflow.angular_integration, {"radii": 400, "radius_type": "straight"}),
        (crowdflow.network_betweenness, {"radii": 600, "area": layer(box(0, 0, 1500, 1500))}),
        (crowdflow.predictors, {"radii": 500}),
    ],
)
def test_networks_give_the_same_on_a_cluster(client, analysis, options):
    assert_same(
        analysis(STREETS, **options, scheduler=client.scheduler.address),
        analysis(STREETS, **options),
    )


def test_a_task_gets_a_tile_and_its_margin_and_not_the_network(client, monkeypatch):
    sizes = []

    def watched(scheduler, task, arguments, *rest):
        noted = (sizes.append(len(each[2])) or each for each in arguments)
        return cluster.on_cluster(scheduler, task, noted, *rest)

    monkeypatch.setattr(tiles, "on_cluster", watched)
    crowdflow.angular_betweenness(STREETS, 200, scheduler=client.scheduler.address)
    assert len(sizes) >= 4 and max(sizes) < len(STREETS) / 3


def test_replications_are_the_same_on_a_cluster(client):
    station = {
        name: gpd.read_file(SAMPLE.with_name("station.gpkg"), layer=name)
        for name in ("area", "obstacles", "facilities", "itineraries")
    }
    station["itineraries"]["count"] //= 4
    area, ends = corridor()
    for function, inputs, part in (
        (
            crowdflow.simulate,
            {"area": area, "gates": ends, "od": trips(("west", "east", 30)), "model": "lund"},
            "trajectories",
        ),
        (
            crowdflow.evacuate,
            {
                "area": area,
                "occupants": layer(box(5, 0, 15, 3), count=40),
                "exits": ends,
                "method": "wayfinding",
            },
            "exit_use",
        ),
        (crowdflow.simulate_queues, station, "services"),
    ):
        here, there = (
            function(**inputs, replications=3, scheduler=where)
            for where in (None, client.scheduler.address)
        )
        assert there.people.equals(here.people) and getattr(there, part).equals(getattr(here, part))
        np.testing.assert_array_equal(there.density_sd.values, here.density_sd.values)


def test_alternatives_score_the_same_on_a_cluster(client):
    place = [grid(4).assign(maxspeed=90), None, points((0, 0)), layer(box(90, 90, 110, 110))]
    kiosk = {"Kiosk": {"new_obstacles": layer(box(99, 99, 101, 101))}}
    here, there = (
        crowdflow.compare_alternatives(
            *place, kiosk, plots=place[2], replications=2, scheduler=where
        )
        for where in (None, client.scheduler.address)
    )
    assert_same(there.scorecard, here.scorecard)


def test_killing_a_worker_changes_nothing(client):
    address, killer = client.scheduler.address, Killer(client)
    large = grid(60, jitter=30)
    assert_same(
        crowdflow.angular_betweenness(large, 2500, scheduler=address, feedback=killer),
        crowdflow.angular_betweenness(large, 2500),
    )
    assert killer.killed
    scene, killer = (*corridor(), trips(("west", "east", 300)), None, 200), Killer(client)
    there = crowdflow.simulate(*scene, replications=8, scheduler=address, feedback=killer)
    assert killer.killed and there.people.equals(crowdflow.simulate(*scene, replications=8).people)


def test_a_cluster_that_cannot_work_gives_a_clear_error(client, monkeypatch):
    def refused(address, cause, feedback=None):
        with pytest.raises(crowdflow.InputError, match=cause):
            crowdflow.angular_betweenness(STREETS, 200, scheduler=address, feedback=feedback)

    monkeypatch.setattr(cluster, "CONNECTING", 1.0)
    monkeypatch.setattr(cluster, "WITHOUT_WORKERS", 1.0)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        refused(f"tcp://127.0.0.1:{unused.getsockname()[1]}", "No Dask scheduler answers")
    with local_cluster(0) as empty:
        refused(empty.scheduler_address, "no workers")
        closer = Log()
        closer.progress = lambda _: empty.close()
        refused(empty.scheduler_address, "scheduler", closer)
    monkeypatch.setattr(cluster, "CONNECTING", 10.0)
    monkeypatch.setattr(cluster, "VERSION", "0.0")
    refused(client.scheduler.address, "Install the same release")
    monkeypatch.undo()
    monkeypatch.setattr(cluster, "ENGINE", "as before a correction")
    refused(client.scheduler.address, "from the same files")
