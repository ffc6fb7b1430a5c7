import numpy as np
import pytest
from scenes import STORED, corridor, layer, points, trips
from shapely import box
from validation import buildings

import crowdflow
from crowdflow.simulation.people.model_choice import load_parameters


def test_known_parameters_come_back():
    errors = buildings.recovery()
    assert len(errors) == 4 and max(map(abs, errors.values())) < 0.1


def test_people_who_walk_alone_identify_no_interaction(tmp_path, log):
    starts = points(*((1, 5 + 10 * n) for n in range(12)))
    run = crowdflow.evacuate(
        layer(box(0, 0, 30, 120)), starts, layer(box(29, 0, 30, 120)), model="nomad"
    )
    walks = run.trajectories.assign(kind=["a"] * 11 + ["b"])
    fit = crowdflow.calibrate_walking(walks, "kind", feedback=log)
    assert list(fit.pooled["identified"]) == ["yes", "yes", "no", "no"] * 2
    assert "cannot identify interaction for 'a'" in log.warnings
    assert list(fit.individuals["free_speed"]) == pytest.approx(
        list(run.people["free_speed"]), rel=0.02
    )
    assert (
        fit.individuals["acceleration_time"].to_numpy() == pytest.approx(0.96, rel=0.05)
        and fit.individuals["interaction"].isna().all()
    )
    assert fit.pooled["spread"][0] == pytest.approx(run.people["free_speed"][:11].std(), rel=0.05)
    fit.parameters.write(tmp_path / "p.json")
    assert load_parameters(tmp_path / "p.json") == fit.parameters
    assert fit.parameters.types[0].estimates["interaction"].value == 11.46


def test_a_parameter_file_of_format_version_1_still_opens_whole_and_drives_a_run(log):
    starts = points(*((1, 5 + 10 * n) for n in range(4)))
    file = STORED / "walking_parameters_1.json"
    run = crowdflow.evacuate(
        layer(box(0, 0, 42, 40)),
        starts,
        layer(box(41, 0, 42, 40)),
        parameter_file=file,
        feedback=log,
    )
    times = run.people.groupby("cohort")["t_end"]
    assert times.size().to_dict() == {"sprinters": 3, "strollers": 1}
    assert list(times.mean()) == pytest.approx([40 / 2 + 4, 40 / 1 + 0.5], abs=0.3)
    assert "interaction, interaction_distance could not be fitted" in log.warnings
    area, ends = corridor()
    assert set(
        crowdflow.simulate(
            area, ends, trips(("west", "east", 3)), parameter_file=file, population="strollers"
        ).people["free_speed"]
    ) == {1}


def test_people_who_stand_are_refused():
    standing = crowdflow.import_trajectories(points(*[(1, 1)] * 50, id=1, t=np.arange(50) / 5))
    with pytest.raises(crowdflow.InputError, match="no one walks"):
        crowdflow.calibrate_walking(standing)
