"""A walking network in memory: straight pieces between numbered nodes, and edits to them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from ..chains import equal_parts
from ..links import runs_of_pieces
from ..segments import number_nodes, straight_pieces

KINDS = (
    *("pavement", "roadside", "street", "shared", "path"),
    *("square", "crossing", "steps", "escalator", "lift"),
)
PAVEMENT, ROADSIDE, STREET, SHARED, PATH, SQUARE, CROSSING, STEPS, ESCALATOR, LIFT = KINDS
SIDES = (PAVEMENT, ROADSIDE)
"""The kinds that run along one side of a road."""

CONTROLS = SIGNALS, ZEBRA, UNMARKED, INFORMAL = "signals", "zebra", "unmarked", "informal"

FIELDS = {
    "kind": PATH,
    "name": "",
    "width": np.nan,
    "level": 0,
    "traffic": 0.0,
    "control": "",
    "cycle": np.nan,
    "green": np.nan,
}
"""Those of a layer of paths, with what a line has if it does not say."""

NEAR_AN_END = 0.3
"""Metres. A piece is not cut so near to its end, whose node serves instead."""


@dataclass(frozen=True)
class Ways:
    """Piece ``p`` runs from node ``nodes[p, 0]`` to ``nodes[p, 1]``, and is row ``p`` of ``table``.

    The table has the :data:`FIELDS`, and ``row``, the line that each piece is part of. An edit
    keeps the numbers of the nodes and the order of the pieces, and the parts of a piece inherit all
    its columns.
    """

    xy: np.ndarray
    nodes: np.ndarray
    table: pd.DataFrame

    @classmethod
    def of_lines(cls, lines: np.ndarray, fields: pd.DataFrame) -> Ways:
        """Lines join where they share a vertex. ``fields`` has a row for each."""
        ends, row = straight_pieces(lines)
        nodes = number_nodes(ends)
        real = nodes[:, 0] != nodes[:, 1]
        return cls.of_pieces(ends[real], nodes[real], row[real], fields)

    @classmethod
    def of_pieces(
        cls, ends: np.ndarray, nodes: np.ndarray, row: np.ndarray, fields: pd.DataFrame
    ) -> Ways:
        xy = np.zeros((nodes.max(initial=-1) + 1, 2))
        xy[nodes] = ends
        usual = {name: value for name, value in FIELDS.items() if name not in fields}
        table = fields.take(row).reset_index(drop=True)
        return cls(xy, nodes, table.assign(**usual, row=row))

    def __len__(self) -> int:
        return len(self.nodes)

    def __getitem__(self, column: str) -> np.ndarray:
        return self.table[column].to_numpy()

    def of_kind(self, *kinds: str) -> np.ndarray:
        return self.table["kind"].isin(kinds).to_numpy()

    @property
    def is_open(self) -> np.ndarray:
        """Neither closed, nor blocked by an obstacle that leaves no detour."""
        if "closed" not in self.table:
            return np.ones(len(self), bool)
        return ~self["closed"] & ~np.isinf(self["detour"])

    @cached_property
    def ends(self) -> np.ndarray:
        return self.xy[self.nodes]

    @cached_property
    def middle(self) -> np.ndarray:
        return self.ends.mean(axis=1)

    @cached_property
    def length(self) -> np.ndarray:
        return np.hypot(*(self.ends[:, 1] - self.ends[:, 0]).T)

    @cached_property
    def unit(self) -> np.ndarray:
        return (self.ends[:, 1] - self.ends[:, 0]) / np.maximum(self.length, 1e-9)[:, None]

    @cached_property
    def degree(self) -> np.ndarray:
        return np.bincount(self.nodes.ravel(), minlength=len(self.xy))

    def lines(self, pieces: np.ndarray) -> np.ndarray:
        return shapely.linestrings(self.ends[pieces]) if len(pieces) else np.empty(0, object)

    def near(self, shapes: np.ndarray, distance: float, among: np.ndarray) -> np.ndarray:
        """Two rows: shapes, and the pieces within the distance of them. ``among`` is a mask."""
        if not len(shapes):
            return np.zeros((2, 0), int)
        box = shapely.total_bounds(shapes).reshape(2, 2) + [[-distance], [distance]]
        start, end = self.ends[:, 0], self.ends[:, 1]
        inside = (np.maximum(start, end) >= box[0]) & (np.minimum(start, end) <= box[1])
        pieces = np.flatnonzero(among & inside[:, 0] & inside[:, 1])
        shape, found = shapely.STRtree(self.lines(pieces)).query(shapes, "dwithin", distance)
        return np.array([shape, pieces[found]])

    def along(self, pieces: np.ndarray, points: np.ndarray) -> np.ndarray:
        """The metres from each piece's first end to its nearest place to a point."""
        metres = ((points - self.ends[pieces, 0]) * self.unit[pieces]).sum(axis=1)
        return metres.clip(0, self.length[pieces])

    def foot(self, pieces: np.ndarray, points: np.ndarray) -> np.ndarray:
        return self.ends[pieces, 0] + self.along(pieces, points)[:, None] * self.unit[pieces]

    def runs(self) -> tuple[np.ndarray, np.ndarray]:
        """The headings from junction to junction, and the number of each one's run."""
        return runs_of_pieces(self.xy, self.nodes)

    def assign(self, **columns: object) -> Ways:
        return self._alike(self.table.assign(**columns))

    def where(self, pieces: np.ndarray, **values: object) -> Ways:
        """With these values in some pieces."""
        columns = {name: self[name].copy() for name in values}
        for name, value in values.items():
            columns[name][pieces] = value
        return self.assign(**columns)

    def only(self, pieces: np.ndarray) -> Ways:
        return Ways(self.xy, self.nodes[pieces], self.table.iloc[pieces].reset_index(drop=True))

    def with_nodes(self, points: np.ndarray) -> tuple[Ways, np.ndarray]:
        xy = np.vstack([self.xy, points])
        return Ways(xy, self.nodes, self.table), np.arange(len(self.xy), len(xy))

    def added(self, pairs: np.ndarray, fields: pd.DataFrame | None = None, **same: object) -> Ways:
        """With new pieces between these nodes. Each is a line of its own, unless the ``row`` in
        its fields, counted from 0, says otherwise. Other columns that they lack are NaN or False.
        """
        if not len(pairs):
            return self
        new = pd.DataFrame(index=range(len(pairs))) if fields is None else fields
        new = new.reset_index(drop=True).assign(**same)
        rows = new["row"] if "row" in new else np.arange(len(new))
        flags = {name: False for name, column in self.table.items() if column.dtype == bool}
        usual = {name: value for name, value in {**flags, **FIELDS}.items() if name not in new}
        new = new.assign(**usual, row=self["row"].max(initial=-1) + 1 + rows)
        table = pd.concat([self.table, new], ignore_index=True) if len(self) else new
        real = np.append(np.ones(len(self), bool), pairs[:, 0] != pairs[:, 1])
        both = Ways(self.xy, np.vstack([self.nodes, pairs]), table)
        return both if real.all() else both.only(real)

    def split(self, pieces: np.ndarray, metres: np.ndarray) -> tuple[Ways, np.ndarray]:
        """With a node so far along each of these pieces. Also returns those nodes."""
        metres = np.round(metres, 3)
        at_end = metres > self.length[pieces] / 2
        inner = np.minimum(metres, self.length[pieces] - metres) > NEAR_AN_END
        node = self.nodes[pieces, at_end.astype(int)]
        if not inner.any():
            return self, node
        order = np.flatnonzero(inner)[np.lexsort((metres[inner], pieces[inner]))]
        fresh = np.diff(pieces[order], prepend=-1) != 0
        fresh |= np.diff(metres[order], prepend=-1.0) > NEAR_AN_END / 10
        node[order] = len(self.xy) - 1 + np.cumsum(fresh)
        cut, at, new = pieces[order[fresh]], metres[order[fresh]], node[order[fresh]]
        xy = np.vstack([self.xy, self.ends[cut, 0] + at[:, None] * self.unit[cut]])
        starts = np.insert(self.nodes[:, 0], cut + 1, new)
        ends = np.insert(self.nodes[:, 1], cut, new)
        owner = np.insert(np.arange(len(self)), cut, cut)
        table = self.table.take(owner).reset_index(drop=True)
        return Ways(xy, np.column_stack([starts, ends]), table), node

    def split_at(self, pieces: np.ndarray, points: np.ndarray) -> tuple[Ways, np.ndarray]:
        return self.split(pieces, self.along(pieces, points))

    def shortened(self, longest: float) -> Ways:
        """With no piece longer than this."""
        owner, share, _ = equal_parts(self.length, longest)
        return self.split(owner[share > 0], (share * self.length[owner])[share > 0])[0]

    def cut_by(self, polygons: np.ndarray, among: np.ndarray) -> Ways:
        """With a node wherever one of some pieces passes the edge of a polygon."""
        edges = shapely.boundary(polygons)
        shape, piece = self.near(edges, 0.0, among)
        meetings = shapely.intersection(self.lines(piece), edges[shape])
        points, which = shapely.get_coordinates(meetings, return_index=True)
        return self.split_at(piece[which], points)[0]

    def _alike(self, table: pd.DataFrame) -> Ways:
        """The same geometry, with what has been worked out about it."""
        twin = Ways(self.xy, self.nodes, table)
        vars(twin).update({**vars(self), "table": table})
        return twin


def first_of_each(owner: np.ndarray, rank: np.ndarray) -> np.ndarray:
    """The position of the item with the least ``rank``, for each owner."""
    order = np.lexsort((rank, owner))
    return order[np.diff(owner[order], prepend=-1) != 0]


def cross(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Above zero where the second vector points to the left of the first."""
    return one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0]
