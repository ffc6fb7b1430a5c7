"""A network while it is being repaired, with the log of what was done to it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import shapely

from ..segments import Segments
from .levels import level_bits


@dataclass
class Draft:
    """Straight pieces between numbered nodes, kept in the order in which they were drawn."""

    xy: np.ndarray  # by node
    nodes: np.ndarray  # by piece
    row: np.ndarray  # by piece
    row_level: np.ndarray
    problems: list[pd.DataFrame] = field(default_factory=list)
    fixed: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int64))  # some nodes

    @classmethod
    def of(cls, segments: Segments, row_level: np.ndarray) -> Draft:
        xy = np.zeros((segments.nodes.max() + 1, 2))
        xy[segments.nodes] = segments.ends
        return cls(xy, segments.nodes.copy(), segments.row, row_level)

    @property
    def level(self) -> np.ndarray:
        return self.row_level[self.row]

    @property
    def length(self) -> np.ndarray:
        return np.hypot(*(self.xy[self.nodes[:, 1]] - self.xy[self.nodes[:, 0]]).T)

    @property
    def lines(self) -> np.ndarray:
        return shapely.linestrings(self.xy[self.nodes])

    @property
    def degree(self) -> np.ndarray:
        return np.bincount(self.nodes.ravel(), minlength=len(self.xy))

    @property
    def movable(self) -> np.ndarray:
        """The nodes that are in use, and are not fixed."""
        degree = self.degree
        degree[self.fixed] = 0
        return np.flatnonzero(degree)

    @property
    def node_levels(self) -> np.ndarray:
        bits = np.zeros(len(self.xy), np.int64)
        np.bitwise_or.at(bits, self.nodes, level_bits(self.level)[:, None])
        return bits

    @property
    def node_row(self) -> np.ndarray:
        """One of the rows that meet at each node."""
        rows = np.zeros(len(self.xy), np.int64)
        rows[self.nodes] = self.row[:, None]
        return rows

    def ends_at(self, nodes: np.ndarray) -> list[np.ndarray]:
        """For each node, the piece ends there, as positions in the flattened ``nodes``."""
        order = np.argsort(self.nodes.ravel(), kind="stable")
        first = np.concatenate([[0], np.cumsum(self.degree)])
        return [order[first[node] : first[node + 1]] for node in nodes]

    def directions(self, ends: np.ndarray) -> np.ndarray:
        """Unit vectors along the pieces, away from these ends."""
        away = self.xy[self.nodes.flat[ends ^ 1]] - self.xy[self.nodes.flat[ends]]
        return away / np.hypot(*away.T)[:, None]

    def add_nodes(self, points: np.ndarray) -> np.ndarray:
        self.xy = np.concatenate([self.xy, points])
        return np.arange(len(self.xy) - len(points), len(self.xy))

    def keep(self, pieces: np.ndarray) -> None:
        self.nodes, self.row = self.nodes[pieces], self.row[pieces]

    def split(self, piece: np.ndarray, node: np.ndarray) -> None:
        """Lead each piece through the node that is paired with it."""
        start, end = self.xy[self.nodes[piece]].transpose(1, 0, 2)
        along = ((self.xy[node] - start) * (end - start)).sum(axis=1)
        count = len(self.row)
        piece = np.concatenate([np.arange(count), piece, np.arange(count)])
        along = np.concatenate([np.full(count, -np.inf), along, np.full(count, np.inf)])
        order = np.lexsort((along, piece))
        piece, node = (
            piece[order],
            np.concatenate([self.nodes[:, 0], node, self.nodes[:, 1]])[order],
        )
        step = np.flatnonzero((np.diff(piece) == 0) & (np.diff(node) != 0))
        self.nodes, self.row = np.column_stack([node[step], node[step + 1]]), self.row[piece[step]]

    @contextmanager
    def part(self, pieces: np.ndarray) -> Iterator[Draft]:
        """A draft of these pieces alone, whose repairs then take their place. The nodes that it
        shares with the rest are fixed.
        """
        number, nodes = np.unique(self.nodes[pieces], return_inverse=True)
        own = Draft(self.xy[number], nodes.reshape(-1, 2), np.flatnonzero(pieces), self.level)
        own.fixed = np.flatnonzero((own.degree < self.degree[number]) | np.isin(number, self.fixed))
        yield own
        number = np.append(number, self.add_nodes(own.xy[len(number) :]))
        self.xy[number] = own.xy
        self.problems += [found.assign(row=self.row[found["row"]]) for found in own.problems]
        place = np.append(np.flatnonzero(~pieces), own.row)
        order = np.argsort(place, kind="stable")
        self.nodes = np.vstack([self.nodes[~pieces], number[own.nodes]])[order]
        self.row = self.row[place[order]]

    def report(
        self, problem: str, points: np.ndarray, rows: np.ndarray | int, size: np.ndarray | float
    ) -> None:
        """Log a repair at each point, with the row concerned (-1 for none) and its size."""
        x, y = points.reshape(-1, 2).T
        columns = {"x": x, "y": y, "problem": problem, "row": rows, "metres": size}
        if len(x):
            self.problems.append(pd.DataFrame(columns))
