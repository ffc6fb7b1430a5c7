from ...crowd_qgis_plugin.compatibility import ANY_GEOMETRY, LINES, POINTS, POLYGONS, TABLE
from ...crowd_qgis_plugin.styles.changes import gains, street_changes
from ...crowd_qgis_plugin.styles.rasters import comparison
from ..counts import parameters as counts
from ..crowds import parameters as crowds
from ..framework.algorithm import Algorithm
from ..framework.inputs import Number, Text
from ..framework.layer_inputs import Changes
from ..framework.outputs import Features, RasterFolder
from ..framework.run import ALL_FIELDS
from ..judgement.parameters import BOTTLENECK_STYLE
from ..prepare import parameters as prepare
from . import parameters as chain


class CompareAlternatives(Algorithm):
    """Routes today's trips through each planning alternative, and ranks the alternatives by the
    time that they save.

    Draw each change in its own layer, and choose that layer below. The alternative gets the name of
    the layer. Layers with the same name form one alternative. One layer can also hold several
    alternatives, if it has their names in a field 'alternative'.

    The score is the perceived time of the trips on the walking network, whichever layer a change is
    drawn in. A study area is optional. It is simulated, to add the time that is lost in crowds.

    The report shows who gains and who loses. It also shows how sure the ranking is, given the
    errors in the counts and the randomness of the simulation. If an alternative fails, it is listed
    with the reason, and the others keep their results.
    """

    TITLE = "Compare alternatives"
    FUNCTION = "compare_alternatives"
    INPUTS = (
        *chain.PLACE[:3],
        crowds.AREA.if_given().explained(
            "A place to simulate, which adds the time that is lost in crowds there. Without it, "
            "the ranking takes only seconds."
        ),
        crowds.GROUND,
        chain.PATHS,
        counts.TRANSIT,
        *chain.COUNTED,
        Changes(
            "NEW_STREETS",
            "Alternatives: new streets",
            "Lines for new streets, paths or bridges. An end within 5 m of a street is joined to "
            "it. A line without a class or a speed limit is a footway. It is 4 m wide, unless it "
            "has a field 'width'.",
            LINES,
            (*chain.STREET_FIELDS, *prepare.ROAD_FIELDS, *prepare.PATH_FIELDS),
        ),
        Changes(
            "CLOSED_STREETS",
            "Alternatives: closed streets",
            "Mark each street to close with a point on it, a line along or across it, or a "
            "polygon around it. If you give the paths, a mark on one pavement or crossing closes "
            "only that.",
            ANY_GEOMETRY,
        ),
        Changes(
            "NEW_GROUND",
            "Alternatives: new ground",
            "Polygons or lines with a field 'surface', which are laid over the ground. Use them "
            "for a wider pavement, a crossing or a pedestrianised street. Pavement that covers a "
            "street's centre line removes the traffic from that street.",
            ANY_GEOMETRY,
            crowds.GROUND.fields,
        ),
        *(
            Changes(
                f"NEW_{role.upper()}",
                f"Alternatives: new {role}",
                f"New places add trips. Give each a field '{fields[0]}', or give its walking "
                "trips a day in a field ped_day.",
                ANY_GEOMETRY,
                (*fields, "ped_day"),
            )
            for role, fields in (
                ("markets", ("customers",)),
                ("homes", ("residents", "population")),
                ("workplaces", ("workers", "jobs")),
                ("stops", ("passengers", "riders")),
            )
        ),
        Changes(
            "NEW_OBSTACLES",
            "Alternatives: new obstacles",
            "Polygons or lines for new obstacles, such as a kiosk or a fence. People go round "
            "them. One that leaves no room closes its path.",
            ANY_GEOMETRY,
        ),
        *(
            Changes(
                f"OTHER_{role.upper()}",
                f"Alternatives: other {role}",
                f"Complete layers, such as edited copies. Each replaces the {role} of the base.",
                kind,
                fields,
                role=role,
                advanced=role != "streets",
            )
            for role, kind, fields in (
                ("streets", LINES, [ALL_FIELDS]),
                ("buildings", POLYGONS, counts.FLOOR_FIELDS),
                ("markets", ANY_GEOMETRY, ()),
                ("obstacles", ANY_GEOMETRY, ()),
            )
        ),
        Text(
            "WEIGHTS",
            "Weights",
            "If blank, the score is the person-hours saved in a day. To score other measures, "
            "give weights such as delay:2, markets:1. The measures are walk_time, site_time, "
            "cut_off, people_km, markets, delay, detour, peak_density, crowded and conflicts. "
            "Higher is better for people_km and markets, and lower is better for the others. A "
            "negative weight reverses that.",
            optional=True,
        ),
        crowds.HOUR,
        crowds.DURATION,
        Number(
            "REPLICATIONS",
            "Replications",
            "How many times each alternative is simulated, at least 2. More runs can detect "
            "smaller changes.",
            10,
        ),
        *(
            description.folded_away()
            for description in (
                crowds.SEED,
                *counts.chain_model(),
                crowds.CAP,
                counts.PLOTS,
            )
        ),
        *chain.DETAILS,
    )
    OUTPUTS = (
        chain.report(
            "A web page with the ranking, the scorecard, maps, the inputs and every warning."
        ),
        Features(
            "RANKING",
            "Ranking",
            "A row for each alternative. Fields: rank, alternative, score, low and high (the 95% "
            "interval of the score), noise (the smallest score that is not chance), holds (the "
            "per cent of random draws in which it keeps its rank) and note. The rank is NULL if "
            "the alternative failed.",
            TABLE,
            wanted=False,
        ),
        Features(
            "SCORECARD",
            "Scorecard",
            "A row for each alternative and measure. Fields: alternative, measure, unit, mean, "
            "sd (the standard deviation between runs), change (from the base), low and high (the "
            "95% interval of the change), noise and verdict.",
            TABLE,
        ),
        Features(
            "CHANGES",
            "Changes on the streets",
            "The change in people a day on each street, for each alternative. The fields are "
            "those of 'Compare streets'.",
            LINES,
            wanted=False,
            style=street_changes("people a day"),
        ),
        Features(
            "BOTTLENECKS",
            "Bottlenecks",
            "For each alternative, the places that are worse than level of service C at their "
            "busiest time.",
            POLYGONS,
            wanted=None,
            style=BOTTLENECK_STYLE,
        ),
        RasterFolder(
            "RASTERS",
            "Densities and their changes",
            "Rasters of each alternative's density, and of its change from the base. Changes "
            "that may be random noise are NoData.",
            wanted=False,
            styles=comparison,
        ),
        Features(
            "GAINS",
            "Who gains and who loses",
            "A point for each place where trips begin or end. Fields: trips (a day), hours "
            "(saved in a day), seconds (saved on each trip) and cut_off (trips that are no "
            "longer possible).",
            POINTS,
            wanted=False,
            style=gains,
        ),
        chain.flows(
            False,
            " It has the lines of the base and of each alternative, with the fields alternative, "
            "status (kept, new or removed) and change.",
        ),
    )
