"""From a table that the engine wrote to a QGIS feature sink."""

from __future__ import annotations

import itertools
import re
import tempfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsVectorLayer,
)

from ...crowd_qgis_plugin.compatibility import new_field
from ...crowd_qgis_plugin.engine.child import check_cancel
from ...crowd_qgis_plugin.engine.wire import ROW, Block, read_blocks
from ...crowd_qgis_plugin.translation import say
from .destinations import in_geopackage, in_place, own_file
from .drafts import Drafts
from .run import Run, Sent

_BATCH = 5_000
_ROOM_TO_SPARE = 16_384
_FORMULA = re.compile(r"(?![+-][\d.,]*$)\s*[=+@-]")


def fill_sink(
    run: Run,
    drafts: Drafts,
    name: str,
    path: Path,
    kind: int | None,
    base: Sent | None,
    repeats: bool,
) -> tuple[str, list[str]]:
    """Returns the layer's destination, and the names of the engine's fields in it.

    ``kind`` is the WKB type, or None for that of the ``base``.
    """
    with closing(read_blocks(path)) as blocks:  # or Cancel would leave the file open
        return _fill(run, drafts, name, blocks, kind, base, repeats)


def _fill(
    run: Run,
    drafts: Drafts,
    name: str,
    blocks: Iterator[Block],
    kind: int | None,
    base: Sent | None,
    repeats: bool,
) -> tuple[str, list[str]]:
    first = next(blocks)
    parameters, destination = _by_way_of_draft(run, drafts, name)
    shapefile = destination is not None and destination.lower().endswith((".shp", ".dbf"))
    fields, places = _fields(run, first, base, shapefile)
    crs = first.crs if base is None else base.source.sourceCrs()
    wkb = base.source.wkbType() if base is not None and kind is None else kind
    regenerate = repeats or (base is not None and not _has_own_keys(base))
    flags = [QgsFeatureSink.SinkFlag.RegeneratePrimaryKey] if regenerate else []
    sink, identifier = run.algorithm.parameterAsSink(
        parameters, name, run.context, fields, wkb, crs, *flags
    )
    if sink is None:
        raise QgsProcessingException(run.algorithm.invalidSinkError(run.parameters, name))
    count = 0
    try:
        features: Iterator[QgsFeature] = itertools.chain.from_iterable(
            _features(block, len(fields), places, base)
            for block in itertools.chain([first], blocks)
        )
        if destination is not None and destination.lower().endswith(".csv"):
            features = _without_formulas(features, run)
        may_stop = not in_place(run, name)  # half a layer there could pass for a whole one
        while batch := list(itertools.islice(features, _BATCH)):
            if may_stop:
                check_cancel(run.feedback)
            if not sink.addFeatures(batch, QgsFeatureSink.Flag.FastInsert):
                raise OSError(sink.lastError())
            count += len(batch)
        if not sink.flushBuffer():
            raise OSError(sink.lastError())
    finally:
        del sink  # closes the file
    _require_whole(identifier, count, bool(destination), run)
    return destination or identifier, [fields[place].name() for place in places]


def _has_own_keys(base: Sent) -> bool:
    """A GeoPackage's fid is blank in unsaved features, and repeats in merged layers."""
    index = base.fields.lookupField("fid")
    if index < 0 or not base.fields[index].isNumeric():
        return True
    keys = {key for feature in base.features if isinstance(key := feature.attribute(index), int)}
    return len(keys) == len(base.features)


def _require_whole(source: str, count: int, is_draft: bool, run: Run) -> None:
    """QGIS reports no failure to close a file, which is when a full disk shows."""
    path = Path(source.partition("|")[0])
    if is_draft:
        with tempfile.TemporaryFile(dir=path.parent) as probe:
            probe.write(bytes(_ROOM_TO_SPARE))
    if path.suffix.lower() in (".gpkg", ".sqlite") and count:  # these undo what did not fit
        options = QgsVectorLayer.LayerOptions(run.context.transformContext(), False)
        if QgsVectorLayer(source, "", "ogr", options).featureCount() < count:
            raise OSError(
                say(
                    "not all of the {count} features reached {name}",
                    count=f"{count:,}",
                    name=path.name,
                )
            )


def _without_formulas(features: Iterator[QgsFeature], run: Run) -> Iterator[QgsFeature]:
    """A spreadsheet would run a name such as =SUM(A1). Crowdflow's reader drops the apostrophe."""
    marked = 0
    for feature in features:
        for index, value in enumerate(feature.attributes()):
            if isinstance(value, str) and _FORMULA.match(value):
                feature.setAttribute(index, f"'{value}")
                marked += 1
        yield feature
    if marked:
        run.feedback.pushInfo(
            say(
                "{count} texts look like spreadsheet formulas, so a ' is put before each.",
                count=f"{marked:,}",
            )
        )


def _by_way_of_draft(run: Run, drafts: Drafts, name: str) -> tuple[dict[str, Any], str | None]:
    """If the output goes into a file: parameters that lead to its draft, and its real source."""
    given, shared = run.parameters[name], in_geopackage(run, name)
    if shared:
        file = str(drafts.copy_of(shared.file)).replace("\\", "\\\\").replace("'", "\\'")
        source = f"{shared.file}|layername={shared.layer}"
        project = getattr(given, "destinationProject", None)
        if project is not None:
            title = given.destinationName or run.algorithm.parameterDefinition(name).description()
            details = QgsProcessingContext.LayerDetails(title, project, name)
            run.context.addLayerToLoadOnCompletion(source, details)
        return {name: f"ogr:dbname='{file}' table=\"{shared.layer}\" (geom)"}, source
    if own_file(run, name) is None:
        return run.parameters, None
    destination = run.value(run.algorithm.parameterAsOutputLayer, name)
    draft = QgsProcessingOutputLayerDefinition(str(drafts.path_for(destination)))
    draft.createOptions = {"fileEncoding": "UTF-8", **getattr(given, "createOptions", {})}
    return {name: draft}, destination


def _fields(
    run: Run, block: Block, base: Sent | None, shapefile: bool
) -> tuple[QgsFields, list[int]]:
    """The input's fields and then the new ones; a new one takes the place of its namesake."""
    fields = [] if base is None else list(base.fields)
    for field in fields:  # a GeoPackage keeps that name for its own whole numbers
        if field.name().lower() == "fid" and not field.isNumeric():
            field.setName("source_fid")
            run.feedback.pushInfo(say("The text field 'fid' is named 'source_fid' in the output."))
    inherited, places, replaced = len(fields), [], []
    columns = [column for column in block.columns if column.name != ROW]
    for column in columns:
        name = column.short if shapefile else column.name
        taken = [field.name().lower()[: 10 if shapefile else None] for field in fields]
        place = next(
            (taken.index(n.lower()) for n in (column.name, column.short) if n.lower() in taken),
            len(fields),
        )
        if place < len(fields) and (place >= inherited or place in places) and shapefile:
            raise QgsProcessingException(
                say(
                    "In a shapefile, two fields would both be named {name}. Save as a GeoPackage.",
                    name=name,
                )
            )
        if place < inherited and place not in places:
            replaced.append(fields[place].name())
            fields[place] = new_field(name, column.kind)
        else:
            place = len(fields)
            fields.append(new_field(name, column.kind))
        places.append(place)
    if replaced:
        run.feedback.pushWarning(
            say(
                "The output has new values in these fields of the input: {replaced}.",
                replaced=", ".join(replaced),
            )
        )
    cut = [f"{c.name} as {c.short}" for c in columns if shapefile and c.name != c.short]
    if cut:
        run.feedback.pushInfo(
            say(
                "A shapefile allows ten letters in a field name, so it stores {cut}.",
                cut=", ".join(cut),
            )
        )
    whole = QgsFields()
    for field in fields:
        whole.append(field)
    return whole, places


def _features(
    block: Block, width: int, places: list[int], base: Sent | None
) -> Iterator[QgsFeature]:
    rows = next((column.values for column in block.columns if column.name == ROW), None)
    columns = [column.values for column in block.columns if column.name != ROW]
    appended = places == list(range(width - len(places), width))
    for index, values in enumerate(zip(*columns) if columns else [()] * block.rows):
        if base is None or rows is None:
            feature, attributes = QgsFeature(), list(values)
        else:
            feature = QgsFeature(base.features[rows[index]])
            attributes = feature.attributes()
            if appended:
                attributes[width - len(places) :] = values
            else:
                attributes += [None] * (width - len(attributes))
                for place, value in zip(places, values):
                    attributes[place] = value
        feature.setAttributes(attributes)
        if block.shapes is not None:
            feature.setGeometry(block.shapes[index])
        yield feature
