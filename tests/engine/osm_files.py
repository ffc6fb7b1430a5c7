"""Small OpenStreetMap files, drawn in metres near Helsinki. QGIS's Python imports this too."""

import numpy as np
import pyproj

CRS, ORIGIN = "EPSG:32635", np.array([385_000.0, 6_672_000.0])


def write_osm(path, ways, nodes):
    """``ways`` are pairs of points and tags; ``nodes`` maps points to tags."""

    def tags(values):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in values.items())

    degrees = pyproj.Transformer.from_crs(CRS, 4326).transform
    ids = {p: n for n, p in enumerate({*nodes, *(p for points, _ in ways for p in points)}, 1)}
    elements = [
        '<node id="{}" lat="{:.7f}" lon="{:.7f}">{}</node>'.format(
            n, *degrees(*ORIGIN + p), tags(nodes.get(p, {}))
        )
        for p, n in ids.items()
    ]
    for n, (points, values) in enumerate(ways, 1):
        members = "".join(f'<nd ref="{ids[p]}"/>' for p in points)
        elements.append(f'<way id="{n}">{members}{tags(values)}</way>')
    path.write_text(
        "\n".join(['<?xml version="1.0"?>', '<osm version="0.6">', *elements, "</osm>"])
    )
    return path
