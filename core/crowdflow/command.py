"""The ``crowdflow`` command: the main job on files, without QGIS."""

from __future__ import annotations

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .errors import InputError
from .feedback import Feedback
from .io.files import written_together
from .io.layer_files import file_of, read_layer, write_layers
from .io.samples import sample_file
from .results.assessment import Assessment, assess
from .results.osm_assessment import SMOOTH_WALKS, assess_osm
from .results.reports.writing import write_report
from .version import VERSION

_NEEDED = ("streets", "area")
_OPTIONAL = (
    *("markets", "buildings", "plots", "transit", "unlinks"),
    *("obstacles", "entrances", "ground", "local_counts", "paths"),
)
_WITH_OSM = ("area", "obstacles", "local_counts")
_OPTIONS = {
    "hour": (int, "of the day, 0 to 23 (17)"),
    "duration": (float, "the period in which people set out, in seconds (900)"),
    "seed": (int, "the same seed gives the same result (1)"),
    "replications": (int, "the number of runs, each with the next seed (1)"),
    "count_model": (
        str,
        "pooled, which suits most places; melbourne, stockholm or a model file (stockholm)",
    ),
    "count_field": (str, "the field of the local counts that holds the number of people"),
    "hours": (str, "the hours in which the local counts were taken, such as 7-19 (the whole day)"),
    "cap": (
        float,
        "accept flagged counts at the gates, and limit them to this many people a day (47000 "
        "with --osm)",
    ),
    "profile": (str, "weekday, weekend, or a table of hour and share (weekday)"),
    "population": (str, "a cohort or a mix, such as 'adults:70, elderly:30' (adults)"),
    "surface_weights": (
        str,
        "how many times longer a walk feels on each surface than on a pavement, such as 'green:3'",
    ),
    "assumptions": (str, "a table of name and value, to change what a walk is assumed to cost"),
    "margin": (
        float,
        "how far outside the area people enter, in metres (30 with ground, otherwise 0)",
    ),
    "walks": (
        int,
        "repeat the run until this many people have walked (4000 with ground, otherwise one run)",
    ),
    "cell_size": (float, "the size of the raster cells, in metres (1)"),
    "scheduler": (str, "the address of a Dask cluster to run on"),
}
_FILES = ("results.gpkg", "density.tif", "visits.tif", "report.html")
_MAP = "map.png"


class _Console(Feedback):
    def info(self, message: str) -> None:
        sys.stderr.write(f"{message}\n")

    def warn(self, message: str) -> None:
        self.info(f"Warning: {message}")


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(
        sys.stdout, io.TextIOWrapper
    ):  # a pipe on Windows lacks most of the world's letters
        sys.stdout.reconfigure(errors="backslashreplace")
    parser = _parser()
    options = vars(parser.parse_args(arguments))
    folder, console = options.pop("out"), _Console()
    is_sample = options.pop("command") == "sample"
    if not is_sample:
        _check_layers(options, parser)
    try:
        if is_sample:
            more = ("paths", "ground", "entrances") if options.pop("with_ground", False) else ()
            options.update(
                dict.fromkeys((*_NEEDED, "markets", "buildings", *more), str(sample_file()))
            )
            console.info("The sample is © OpenStreetMap contributors, under the ODbL.")
        written = _run(options, folder, console)
    except InputError as error:
        console.info(f"Error: {error}")
    except OSError as error:
        console.info(
            f"Error: the results cannot be written ({error}). Check the path, the disk, and that "
            "no other program has them open."
        )
    except MemoryError:
        console.info("Error: out of memory. Use a smaller input, or close other programs.")
    except KeyboardInterrupt:
        console.info("Interrupted.")
        return 130
    else:
        sys.stdout.writelines(f"{folder / name}\n" for name in written)
        return 0
    return 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("crowdflow", description="From streets to a heat map.")
    parser.add_argument("--version", action="version", version=VERSION)
    commands = parser.add_subparsers(dest="command", required=True)
    for name, text in (("assess", "assess a place"), ("sample", "assess the Helsinki sample")):
        command = commands.add_parser(name, help=text, argument_default=argparse.SUPPRESS)
        if name == "assess":
            hint = "an OpenStreetMap file, which replaces all layers except the area"
            command.add_argument("--osm", metavar="FILE", help=hint)
            for role in (*_NEEDED, *_OPTIONAL):
                hint = "a vector file, or 'file|layername=name'"
                command.add_argument(
                    f"--{role.replace('_', '-')}",
                    required=role == "area",
                    metavar="FILE",
                    help=hint,
                )
        else:
            command.add_argument(
                "--with-ground", action="store_true", help="and its entrances and paths"
            )
        hint = f"a folder for {', '.join(_FILES)} and, with ground, {_MAP} (%(default)s)"
        command.add_argument("--out", type=Path, default=Path("crowdflow-results"), help=hint)
        for option, (kind, hint) in _OPTIONS.items():
            command.add_argument(f"--{option.replace('_', '-')}", type=kind, help=hint)
    return parser


def _check_layers(options: dict[str, Any], parser: argparse.ArgumentParser) -> None:
    given = [role for role in (*_NEEDED, *_OPTIONAL) if role in options]
    extra = [f"--{role}" for role in given if role not in _WITH_OSM]
    if "osm" in options and extra:
        parser.error(
            f"--osm reads all layers from its file. Leave out {', '.join(extra)}, or leave out "
            "--osm."
        )
    missing = [f"--{role}" for role in _NEEDED if role not in given]
    if "osm" not in options and missing:
        parser.error(f"the following arguments are required: {', '.join(missing)} (or --osm)")


def _run(options: dict[str, Any], folder: Path, console: Feedback) -> tuple[str, ...]:
    """Returns the names of the files that were written."""
    sources = {role: options[role] for role in (*_NEEDED, *_OPTIONAL) if role in options}
    files = (*_FILES, _MAP) if {"osm", "ground"} & set(options) else _FILES
    outputs = [(folder / name).resolve() for name in files]
    for source in sources.values():
        if file_of(source).resolve() in outputs:
            raise InputError(
                "The results would replace the input '{source}'. Choose another folder.",
                source=source,
            )
    arguments = {**options, **{role: read_layer(source, role) for role, source in sources.items()}}
    if _MAP in files:
        arguments.setdefault("walks", SMOOTH_WALKS)
    result: Assessment
    if "osm" in options:
        result = assess_osm(arguments.pop("osm"), **arguments, feedback=console)
    else:
        for role in ("buildings", "markets"):
            arguments.setdefault(role, None)
        result = assess(**arguments, feedback=console)
    with written_together(folder, files) as drafts:
        _write(result, *drafts)
    return files


def _write(
    result: Assessment,
    layers: Path,
    density: Path,
    visits: Path,
    report: Path,
    picture: Path | None = None,
) -> None:
    names: tuple[str, ...] = (
        "counts",
        "gates",
        "od",
        "desire_lines",
        "people",
        "plan",
        "ground",
        "entrances",
    )
    names += ("flows",) * ("Paths" in result.settings)
    write_layers(layers, {name: getattr(result, name) for name in names if hasattr(result, name)})
    result.density.write(density)
    result.visits.write(visits)
    write_report(result, report)
    if picture:
        from .results.reports.assessment import write_map  # matplotlib is slow to import

        write_map(result, picture)
