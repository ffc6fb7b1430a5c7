"""Results that must be the same on every system.

``figures.py PART...`` prints them. ``figures.py --compare FILE`` checks those that the file has.
"""

import json
import platform
import sys
from pathlib import Path

import numpy as np
import shapely

import crowdflow
from crowdflow.feedback import Unheard
from crowdflow.simulation.models import MODELS
from crowdflow.simulation.stepping.neighbours import index_of, list_neighbours, new_neighbours
from crowdflow.simulation.stepping.sight import show_all
from crowdflow.simulation.stepping.walkers import WALKER
from crowdflow.site.walls import build_walls

TOLERANCE = 1e-9


def sweeps():
    """The least-angle search for 16 origins at once."""
    streets = crowdflow.read_sample("streets")
    found = crowdflow.angular_betweenness(streets, [800], integration=True, feedback=Unheard())
    return {name: found[name] for name in ("Bet800", "Int800")}


def steps():
    """The neighbours of 400 people round a pillar, and their next step in each walking model."""
    draw, walkers = np.random.default_rng(1), np.zeros(400, WALKER)
    body = {"radius": 0.2, "height": 1.7, "foot": 0.27, "adaption_time": 0.2, "max_density": 3.2}
    way = {"free_speed": 1.3, "speed": 1.3, "mass": 70, "remaining": 50, "walked": 5}
    for name, value in {**body, **way, "wall": 1.0, "wall2": np.inf, "furthest": np.inf}.items():
        walkers[name] = value
    walkers["x"], walkers["y"] = draw.uniform(1, 15, (2, len(walkers)))
    walkers["vx"], walkers["vy"] = draw.uniform(-1, 1, (2, len(walkers)))
    walkers["ex"], walkers["wall_y"] = draw.choice([-1, 1], len(walkers)), 1
    floor = shapely.box(0, 0, 16, 16).difference(shapely.box(7, 4, 7.2, 12))
    walls, found = build_walls(floor, np.zeros(2), 0.2), {}
    for name, model in MODELS.items():
        crowd, near = walkers.copy(), new_neighbours(len(walkers), model.neighbours)
        show_all(crowd, near.bodies)
        index = index_of(near.bodies[:, 0], near.bodies[:, 1])
        list_neighbours(walls, crowd, index, model.reach, model.neighbours, near, 0, len(crowd))
        model.move(crowd, near, model.parameters, model.step, 0, len(crowd))
        found[f"{name} neighbours"] = near.listed
        found[f"{name} velocities"] = [crowd["next_vx"], crowd["next_vy"]]
    return found


def evacuations():
    layers = (
        crowdflow.read_sample(name, "office")
        for name in ("area", "occupants", "exits", "obstacles")
    )
    run = crowdflow.evacuate(*layers, replications=10, trajectories=False, feedback=Unheard())
    return {"seconds until each is out": run.people["t_end"]}


def main_job():
    layers = (crowdflow.read_sample(name) for name in ("streets", "buildings", "markets", "area"))
    run = crowdflow.assess(*layers, count_model="pooled", trajectories=False, feedback=Unheard())
    return {
        "people a day": run.counts["ped_day"],
        "trips": run.od["count"],
        "arrivals": run.people["t_end"],
    }


def calculated(part):
    return {name: np.ravel(np.array(values, float)) for name, values in globals()[part]().items()}


def compare(expected):
    failures = 0
    sys.stdout.write(f"{platform.system()} on {platform.machine()}, numpy {np.__version__}\n")
    for part, figures in expected.items():
        for name, values in calculated(part).items():
            wanted = np.array(figures[name])
            same_shape = values.shape == wanted.shape and np.any(wanted)
            worst = np.max(abs(values - wanted)) / np.max(abs(wanted)) if same_shape else np.inf
            failures += not worst <= TOLERANCE
            sys.stdout.write(f"{part}, {name}: {len(values):,} values, within {worst:.1g}\n")
    return failures


if __name__ == "__main__":
    if sys.argv[1] == "--compare":
        differing = compare(json.loads(Path(sys.argv[2]).read_text()))
        sys.exit(f"{differing} of these differ." if differing else None)
    every = {part: calculated(part) for part in sys.argv[1:]}
    json.dump(every, sys.stdout, default=np.ndarray.tolist)
