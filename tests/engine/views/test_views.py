import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scenes import ORIGIN, layer, line, points
from shapely import box

import crowdflow

ROOM = box(0, 0, 10, 6)
ELL = shapely.union(box(0, 0, 10, 2), box(0, 0, 2, 10))


def test_an_open_field_gives_a_circle():
    seen = crowdflow.isovists(points((0, 0)), view_distance=50).iloc[0]
    assert (seen["area"], seen["compact"], seen["avg_radial"]) == pytest.approx(
        (np.pi * 2500, 1, 50), rel=2e-3
    )
    assert (seen["occlusion"], seen["drift"]) == pytest.approx((0, 0), abs=0.01)


def test_all_of_a_convex_room_is_seen():
    seen = crowdflow.isovists(points((2, 3)), area=layer(ROOM)).iloc[0]
    measures = ["area", "perimeter", "occlusion", "drift", "min_radial", "max_radial"]
    assert list(seen[measures]) == pytest.approx([60, 32, 0, 3, 2, np.hypot(8, 3)], abs=0.01)


def test_a_screen_casts_a_shadow():
    seen = crowdflow.isovists(points((2, 3)), layer(line(6, 2, 6, 4)), area=layer(ROOM)).iloc[0]
    assert (seen["area"], seen["occlusion"]) == pytest.approx(
        (60 - 12, 2 * np.hypot(4, 1)), abs=0.01
    )


@given(st.integers(0, 1000))
def test_an_isovist_holds_just_the_points_in_plain_sight(seed):
    random = np.random.default_rng(seed)
    corners = random.uniform(2, 25, (12, 2)) * random.choice([-1, 1], (12, 2))
    blocks = shapely.box(*(corners - 1.5).T, *(corners + 1.5).T)
    seen = crowdflow.isovists(points((0, 0)), layer(*blocks), 60).geometry[0]
    probes = random.uniform(-35, 35, (300, 2))
    rays = shapely.linestrings(np.stack([0 * probes, probes], 1))
    clear = ~shapely.intersects(rays, shapely.union_all(blocks))
    assert list(shapely.contains_xy(seen, *(probes + ORIGIN).T)) == list(clear)


def test_a_viewpoint_in_a_building_is_named(log):
    crowdflow.isovists(points((20, 3), (2, 3)), layer(ROOM), feedback=log)
    assert "inside a building, on a wall, or outside the area (feature 1)" in log.warnings
    with pytest.raises(crowdflow.InputError, match="Move them into open space"):
        crowdflow.isovists(points((2, 3)), layer(ROOM))


def test_the_visibility_graph_is_that_of_plain_sight_lines():
    floor = shapely.union(ELL, box(0, 8, 10, 10))
    found = crowdflow.visibility(layer(floor))
    rows, columns = np.nonzero(~np.isnan(found.visible_area.values))
    grid = found.visible_area.grid
    cells = np.column_stack([grid.west + columns + 0.500371, grid.north - rows - 0.499771]) - ORIGIN
    sees = np.array(
        [[floor.covers(shapely.LineString([a, b])) or a is b for b in cells] for a in cells]
    )
    np.fill_diagonal(sees, True)
    depths = nx.floyd_warshall_numpy(nx.from_numpy_array(sees))
    assert len(cells) == floor.area and depths.max() == 3
    assert found.visible_area.values[rows, columns] == pytest.approx(sees.sum(axis=1), abs=2)
    assert found.mean_depth.values[rows, columns] == pytest.approx(
        depths.sum(axis=1) / (len(cells) - 1), abs=0.08
    )


def test_the_corner_of_an_ell_is_the_most_integrated():
    values = crowdflow.visibility(layer(ELL)).mean_depth.values
    assert np.nanmin(values) == 1 and np.nanmax(values) > 1.3
