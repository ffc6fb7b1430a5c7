"""Slow and obvious twins of the network kernels, on networkx."""

import itertools
import math

import networkx as nx
import numpy as np
import shapely


def turn_graph(streets, threshold=0.0):
    """A node is a segment and a direction; an edge is a turn."""
    ends = [list(shape.coords) for shape in streets.geometry]
    states = {(s, way): ends[s][:: 1 - 2 * way] for s in range(len(ends)) for way in (0, 1)}
    graph = nx.DiGraph()
    graph.add_nodes_from(states)
    for (one, (a, b)), (other, (c, d)) in itertools.permutations(states.items(), 2):
        if one[0] != other[0] and b == c:
            change = math.atan2(d[1] - c[1], d[0] - c[0]) - math.atan2(b[1] - a[1], b[0] - a[0])
            angle = abs(math.degrees(math.remainder(change, math.tau)))
            angle *= angle >= threshold
            walk = (math.dist(a, b) + math.dist(c, d)) / 2
            graph.add_edge(
                one,
                other,
                angular=angle,
                whole=round(angle),
                walking=walk,
                steps=1,
                mm=round(walk * 1e4),
            )
    return graph


def routes_from(graph, origin, cost, kind, radius, middles):
    """Every least-cost route to each segment. Of equal routes, the shortest meets the radius."""
    label = {(origin, 0): (0, 0.0), (origin, 1): (0, 0.0)}
    best = nx.DiGraph([("start", state) for state in label])
    waiting = set(label)
    while waiting:
        here = min(waiting, key=label.get)
        waiting.remove(here)
        for there, turn in graph[here].items():
            total, span = label[here][0] + turn[cost], label[here][1] + turn.get(kind, 0)
            if kind == "straight":
                span = math.dist(middles[origin], middles[there[0]])
            known = label.get(there, (math.inf, 0))
            if span > radius + 1e-6 or total > known[0]:
                continue
            if total < known[0] and there in best:
                best.remove_edges_from(list(best.in_edges(there)))
            best.add_edge(here, there)
            if (total, span) < known:
                label[there] = total, span
                waiting.add(there)
    for target in {segment for segment, _ in label} - {origin}:
        ways = [(target, way) for way in (0, 1) if (target, way) in label]
        least = min(label[way][0] for way in ways)
        ways = [way for way in ways if label[way][0] == least]
        yield target, [path for way in ways for path in paths_to(best, [way])]


def paths_to(graph, tail):
    """Every path from the start that ends as ``tail`` does, and passes no node twice."""
    for before in graph.predecessors(tail[0]):
        if before == "start":
            yield tail
        elif before not in tail:
            yield from paths_to(graph, [before, *tail])


def centrality(streets, radius=math.inf, kind="walking", cost="whole", weights=None, threshold=0.0):
    """Betweenness, node count and total depth."""
    graph, middles = turn_graph(streets, threshold), shapely.get_coordinates(streets.centroid)
    between, count, depth = np.zeros(len(streets)), np.ones(len(streets)), np.zeros(len(streets))
    for origin in range(len(streets)):
        for target, routes in routes_from(graph, origin, cost, kind, radius, middles):
            pair = 0.5 if weights is None else weights[origin] * weights[target] / 2
            for route in routes:
                np.add.at(between, [segment for segment, _ in route[1:-1]], pair / len(routes))
            if weights is not None:
                between[[origin, target]] += pair / 2
            count[origin] += 1
            depth[origin] += min(nx.path_weight(graph, route, "angular") for route in routes) / 90
    return between, count, depth


def walks(streets, origins, goals):
    """The walk from each origin point to each goal point, by way of their nearest segments."""
    graph = nx.Graph()
    marks = [
        [(0.0, shape.coords[0]), (shape.length, shape.coords[1])] for shape in streets.geometry
    ]
    for name, point in enumerate([*origins, *goals]):
        segment = streets.distance(point).argmin()
        marks[segment].append((streets.geometry.iloc[segment].project(point), ("foot", name)))
        graph.add_edge(name, ("foot", name), weight=streets.geometry.iloc[segment].distance(point))
    for row in marks:
        row.sort(key=lambda mark: mark[0])
        graph.add_weighted_edges_from(
            (a, b, far - near) for (near, a), (far, b) in zip(row, row[1:])
        )
    found = [nx.single_source_dijkstra_path_length(graph, name) for name in range(len(origins))]
    return np.array(
        [[row.get(len(origins) + goal, np.inf) for goal in range(len(goals))] for row in found]
    )
