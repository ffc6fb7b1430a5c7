"""Where a new link would save most walking for its cost."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...assumptions import AssumptionSource, read_assumptions
from ...computing.compiled import on_all_cores
from ...counts.estimation.tallies import CountFields
from ...counts.loading import AnyModelSource
from ...demand.trips.graph import VIEWS
from ...demand.trips.rerouting import COST, ON_NEW, hour_of
from ...demand.trips.shortcuts import Saver
from ...demand.trips.trees import Reach
from ...demand.works.closures import REACH
from ...demand.works.drawn import drawn_fields
from ...errors import InputError, check_number
from ...feedback import Feedback, Stage, Unheard
from ...inputs.features import optional_texts
from ...inputs.fields import find_field, read_numbers
from ...inputs.layers import LINES, Layer, checked_layer
from ...messages import Caution, Note, Phrase, Serious
from ...network.paths.layer import nearest_pieces
from ..comparison.works import Works
from ..plan import Plan
from ..today import Today, Walkers
from .budget import MOST_LINKS, best_set
from .candidates import Candidates, Limits, as_new_streets, found_candidates, inner, shortcuts
from .obstructions import BY_DEFAULT, Obstructions, in_words
from .setting_out import between, effects_of, names_near, outline_in, today_in

_FIGURES = ["hours", "hours_low", "hours_high", "users", "users_low", "users_high"]
_RIVALS = 500.0  # m within which two links may be versions of one proposal
_BY_A_GAP = 150.0
_FOR_A_BUILDING = 5000.0  # m of street; a layer with fewer buildings is plainly incomplete
_SPARE = 3  # links that are scored beyond those listed, since their estimates chose them
_LARGE, _FEW_VIEWS = 4000, 4  # nodes; in a larger network, the estimates use only some views


@dataclass(frozen=True)
class Proposals:
    """The result of :func:`propose_links`.

    You can use any of its layers as the ``new_streets`` of :func:`compare_alternatives`.
    """

    links: gpd.GeoDataFrame
    best_set: gpd.GeoDataFrame
    gaps: gpd.GeoDataFrame


def propose_links(
    streets: gpd.GeoDataFrame,
    buildings: gpd.GeoDataFrame | None = None,
    markets: gpd.GeoDataFrame | None = None,
    *,
    area: gpd.GeoDataFrame | None = None,
    no_go: gpd.GeoDataFrame | None = None,
    longest: float = 150.0,
    budget: float | None = None,
    candidates: gpd.GeoDataFrame | None = None,
    cost_field: str | None = None,
    cost_per_metre: float = 1.0,
    fixed_cost: float = 50.0,
    tries: int = 1000,
    count: int = 10,
    transit: gpd.GeoDataFrame | None = None,
    unlinks: gpd.GeoDataFrame | None = None,
    count_model: AnyModelSource = "pooled",
    local_counts: gpd.GeoDataFrame | None = None,
    count_field: str | None = None,
    hours: str | None = None,
    per_hour: bool = False,
    seed: int = 1,
    paths: gpd.GeoDataFrame | None = None,
    ground: gpd.GeoDataFrame | None = None,
    cross_barriers: bool = False,
    elevation: str | os.PathLike | None = None,
    assumptions: AssumptionSource = None,
    feedback: Feedback | None = None,
) -> Proposals:
    """Find the bridges, crossings and short cuts that would save the most time for their cost.

    The trips are those of :func:`compare_alternatives`. Each link is scored separately, as it
    would be there. The best set for a ``budget`` takes into account that two links may serve the
    same trips.

    References
    ----------
    The method is Crowdflow's own. See :doc:`where-to-build` in the manual.
    """
    log = Stage(feedback)
    check_number("The longest link", longest, 2, 500)
    check_number("The cost for each metre", cost_per_metre, above=True)
    check_number("The fixed cost", fixed_cost)
    check_number("The number of candidates to try", tries, 1, 5000, whole=True)
    check_number("The number of proposals", count, 1, whole=True)
    if budget is not None:
        check_number("The budget", budget)
    if cost_field and candidates is None:
        raise InputError(
            "A cost field is chosen, but no layer of candidates. Choose that layer, or leave the "
            "field blank."
        )
    today = today_in(
        Plan(
            streets,
            buildings,
            markets,
            transit=transit,
            unlinks=unlinks,
            ground=ground,
            paths=paths,
        ),
        Stage(log, 0, 0.4),
        model=count_model,
        counts=local_counts,
        fields=CountFields(count=count_field, hours=hours, per_hour=per_hour),
        walkers=Walkers(read_assumptions(assumptions, log), elevation),
        seed=seed,
    )
    things, scorer = Obstructions(today, ground, no_go, log), _Scorer(today)

    def costs_of(found: Candidates) -> np.ndarray:
        return fixed_cost + cost_per_metre * shapely.length(found.lines).round(1)

    if candidates is None:
        outline, fixed = outline_in(area, today, log), fixed_cost / cost_per_metre
        limits = Limits(longest, int(tries), fixed, outline, cross_barriers)
        found, gaps = found_candidates(today, things, limits)
        _require_some(len(found.lines) + len(gaps.lines), longest, log)
        _warn_of_unknown_ground(today, ground, log)
        costs, names = costs_of(found), None
    else:
        own = checked_layer(candidates, "candidates", [LINES], log, today.layer.crs)
        found = _given(own, today, things, log)
        costs = _own_costs(own, cost_field) if cost_field else costs_of(found)
        given = zip(
            optional_texts(own, "name"), optional_texts(own, "alternative"), own.frame.index
        )
        names = [name or other or f"Candidate {row}" for name, other, row in given]
        names, gaps = [names[row] for row in own.present], found.at(np.zeros(0, int))

    missing = scorer.ranked(gaps, costs_of(gaps), int(count), Stage(log, 0.45, 0.6))
    rivals = gaps, missing.sort_index()["estimate"].to_numpy()
    table = scorer.ranked(
        found, costs, None if names else int(count), Stage(log, 0.6, 0.95), rivals
    )
    table = _described(table, found, things, today, names, "Link")
    shown = table.dropna(subset="hours_low").head(len(names or ()) or int(count))
    for row in shown.head(3).itertuples():
        log.info(
            Note(
                "{rank}. {name} is {metres:.0f} m long. It saves {hours:,.1f} person-hours a day "
                "({hours_low:,.1f} to {hours_high:,.1f}) for {users:,.0f} users.",
                rank=row.rank,
                name=row.name or row.alternative,
                metres=row.metres,
                hours=row.hours,
                hours_low=row.hours_low,
                hours_high=row.hours_high,
                users=row.users,
            )
        )
    if not shown["hours"].any():
        log.warn(Serious("No link would shorten any of today's trips."))
    missing = _described(
        missing.dropna(subset="hours_low").head(int(count)), gaps, things, today, None, "Gap"
    )
    if len(missing):
        log.warn(
            Caution(
                "{count} short cuts look like paths that the data lack, and are listed apart, as "
                "gaps. The largest saves {hours:,.1f} person-hours a day. Check them on an aerial "
                "photo, and add those that exist to the paths.",
                count=len(missing),
                hours=missing["hours"].max(),
            )
        )
    chosen = _for_the_budget(scorer, found, table, budget, log)
    return Proposals(
        *(
            today.layer.in_own_crs(
                own.drop(columns="estimate").reset_index(drop=True), links.lines[own.index]
            )
            for own, links in ((shown, found), (chosen, found), (missing, gaps))
        )
    )


class _Scorer:
    """Estimates choose among many links. Those that are listed are then scored in full."""

    def __init__(self, today: Today) -> None:
        self.today, self._hour = today, hour_of(today.trips.graph)
        self._views = _FEW_VIEWS if len(today.trips.pull) > _LARGE else VIEWS
        self._saver = Saver(today.trips, self._views)

    def estimate(self, found: Candidates, links: list[int], saver: Saver | None = None) -> float:
        return (saver or self._saver).saved(found.links.at(links)) / self._hour

    def figures(self, found: Candidates, links: list[int]) -> np.ndarray:
        """Of these links together, as the new streets of a comparison."""
        frame = found.fields.iloc[links].reset_index(drop=True)
        frame = gpd.GeoDataFrame(frame, geometry=found.lines[links])
        works = Works.on(self.today)
        works.add_streets(
            replace(self.today.layer, frame=frame, shapes=found.lines[links]), Unheard()
        )
        effects = effects_of(self.today, works.ways)
        return np.append(-effects[COST, [0, 2, 1]], effects[ON_NEW]).round(4) + 0.0

    def ranked(
        self,
        found: Candidates,
        costs: np.ndarray,
        count: int | None,
        log: Feedback,
        gaps: tuple[Candidates, np.ndarray] | None = None,
    ) -> pd.DataFrame:
        """Those that were scored in full come first: all, or some more than ``count``.

        A link is worth nothing if one of the ``gaps``, with their hours, would take most of its
        use.
        """
        table = pd.DataFrame({"metres": shapely.length(found.lines).round(1), "cost": costs})
        table[_FIGURES], hours = np.nan, np.zeros(len(costs))

        others, theirs = gaps or (found.at(np.zeros(0, int)), np.zeros(0))
        both = found.plus(others)

        def work(saver: Saver, first: int, stop: int) -> None:
            for link in range(first, stop):
                own = self.estimate(found, [link], saver)
                near = shapely.dwithin(found.lines[link], others.lines, _BY_A_GAP)
                left = (
                    self.estimate(both, [link, len(hours) + gap], saver) - theirs[gap]
                    for gap in np.flatnonzero(near & (theirs > own / 2) & (own > 0)).tolist()
                )
                hours[link] = own * all(saved >= own / 2 for saved in left)

        on_all_cores(
            len(hours), lambda: Saver(self.today.trips, self._views), work, Stage(log, 0, 0.6), 4
        )
        table["hours"] = table["estimate"] = hours
        listed = np.argsort(-hours / costs, kind="stable").tolist()
        listed = listed if count is None else self._distinct(found, hours, listed, count + _SPARE)
        for done, link in enumerate(listed):
            log.progress(0.6 + 0.4 * done / len(listed))
            figures = self.figures(found, [link])
            if count is None or figures[0] > 0:
                table.loc[link, _FIGURES] = figures
        table["per_cost"] = table["hours"] / costs
        return table.iloc[np.lexsort((-table["per_cost"], table["hours_low"].isna()))]

    def _distinct(
        self, found: Candidates, hours: np.ndarray, order: list[int], count: int
    ) -> list[int]:
        """The first links, without those that would lose over half their use to a better one."""
        listed: list[int] = []
        for link in order:
            if len(listed) == count or not hours[link]:
                break
            away = pd.Series(shapely.distance(found.lines[link], found.lines[listed]), listed)
            rivals = away[away < _RIVALS].sort_values().index
            if all(self.estimate(found, [link, n]) - hours[n] >= hours[link] / 2 for n in rivals):
                listed.append(link)
        return listed


def _described(
    table: pd.DataFrame,
    found: Candidates,
    things: Obstructions,
    today: Today,
    names: list[str] | None,
    noun: str,
) -> pd.DataFrame:
    lines, table = found.lines[table.index], table.join(found.fields)
    control = table["control"].notna()
    table.insert(0, "rank", np.arange(len(table)) + 1)
    own = None if names is None else [names[row] for row in table.index]
    table.insert(1, "alternative", own or [f"{noun} {rank}" for rank in table["rank"]])
    table["crosses"] = in_words(things.passed(inner(lines)), len(lines))
    roads = names_near(today.streets.ways, shapely.get_coordinates(shapely.centroid(lines)))
    table["name"] = own or [
        f"Crossing of {road}" if kind and road else name
        for kind, road, name in zip(control, roads, between(today.ways, lines, noun))
    ]
    return table


def _require_some(count: int, longest: float, log: Feedback) -> None:
    if not count:
        raise InputError(
            "No link of up to {longest:g} m would shorten a long walk without crossing a building, "
            "a barrier or a no-go area. Allow longer links, or choose a larger area.",
            longest=longest,
        )
    log.info(Note("{count:,} candidates are tried.", count=count))


def _warn_of_unknown_ground(today: Today, ground: gpd.GeoDataFrame | None, log: Feedback) -> None:
    if len(today.buildings) < today.streets.ways.length.sum() / _FOR_A_BUILDING:
        log.warn(
            Serious(
                "There are no buildings, or hardly any, so some links may pass through buildings. "
                "Add a complete buildings layer."
            )
        )
    if ground is None:
        log.warn(
            Caution(
                "There is no ground layer, so links may pass walls, cliffs, private ground and "
                "motorways, and 'crosses' does not name them. Add the ground from 'Import "
                "OpenStreetMap'."
            )
        )


def _given(layer: Layer, today: Today, things: Obstructions, log: Feedback) -> Candidates:
    lines = shapely.line_merge(layer.shapes[layer.present])
    broken = (shapely.get_num_geometries(lines) != 1) | shapely.is_closed(lines)
    if broken.any():
        raise InputError(
            "{layer} has features that are not one line with two ends ({features}). Split them "
            "into single lines.",
            layer=layer.label,
            features=layer.features(layer.present[broken]),
        )
    tips = np.column_stack([shapely.get_point(lines, end) for end in (0, -1)]).ravel()
    streets, ways = today.streets.ways, today.ways
    near = [
        ways.near(tips, REACH, ways.is_open)[0],
        streets.near(tips, REACH, streets["walked"])[0],
    ]
    loose = ~np.isin(np.arange(len(tips)), np.concatenate(near)).reshape(-1, 2).all(axis=1)
    if loose.any():
        raise InputError(
            "{layer} has lines that end more than {reach:g} m from any street ({features}). Draw "
            "each line from one street to another, or check the layer's CRS.",
            layer=layer.label,
            reach=REACH,
            features=layer.features(layer.present[loose]),
        )
    passed = things.passed(inner(lines)).query(f"rule >= {BY_DEFAULT}")
    if len(passed):
        log.warn(
            Caution(
                "{layer} has links that pass through a building, a barrier or a no-go area "
                "({features}). They are still scored, so check that they can be built.",
                layer=layer.label,
                features=layer.features(layer.present[np.unique(passed["line"])]),
            )
        )
    # A line that ends on a centre line joins the pavement on its own side.
    inside = shapely.line_interpolate_point(lines[:, None], [1.0, -1.0]).ravel()
    piece, xy = nearest_pieces(ways, shapely.get_coordinates(inside)), shapely.get_coordinates(tips)
    feet, drawn = ways.foot(piece, xy).reshape(-1, 2, 2), drawn_fields(layer, 30.0, log)
    drawn = drawn.iloc[layer.present].reset_index(drop=True)
    control = drawn["control"].to_numpy(object)
    fields = as_new_streets(lines, control, things, ways).assign(kind=drawn["kind"])
    if find_field(layer.frame, "layer", "bridge", "tunnel") or drawn["level"].any():
        fields["layer"] = drawn["level"]
    if drawn["cycle"].notna().any():
        fields = fields.join(drawn[["cycle", "green"]])
    metres = shapely.length(lines) * np.hypot(*np.diff(feet, axis=1)[:, 0].T)
    metres /= np.hypot(*np.diff(xy.reshape(-1, 2, 2), axis=1)[:, 0].T)
    return Candidates(lines, fields, shortcuts(today, piece.reshape(-1, 2), feet, metres, control))


def _own_costs(layer: Layer, field: str) -> np.ndarray:
    costs = read_numbers(layer.frame, field, layer.label)[layer.present]
    if not (costs > 0).all():
        raise InputError(
            "{layer}: the '{field}' must be above 0 in {features}. Correct it.",
            layer=layer.label,
            field=field,
            features=layer.features(layer.present[~(costs > 0)]),
        )
    return costs


def _for_the_budget(
    scorer: _Scorer, found: Candidates, table: pd.DataFrame, budget: float | None, log: Feedback
) -> pd.DataFrame:
    links: tuple[int, ...] = ()
    alone, costs = table.sort_index()[["estimate", "cost"]].to_numpy().T
    longest = Reach.of(scorer.today.trips.graph.assumptions).longest

    def saved(own: tuple[int, ...]) -> float:
        log.progress(0.95)
        return scorer.estimate(found, list(own))

    if budget is not None:
        near = shapely.dwithin(found.lines[:, None], found.lines[None], longest)
        links, exact = best_set(alone, costs, budget, near, saved)
        if not links:
            cheapest = (
                Phrase(
                    " The cheapest link that saves any time costs {costs:,.6g}.",
                    costs=costs[alone > 0].min(),
                )
                if alone.any()
                else ""
            )
            log.warn(
                Serious(
                    "A budget of {budget:,.6g} is not enough for any link.{cheapest} Raise the "
                    "budget, or lower the costs.",
                    budget=budget,
                    cheapest=cheapest,
                )
            )
        elif len(links) == MOST_LINKS:
            log.warn(
                Caution(
                    "A set holds at most {most_links} links, so some of the budget may be left.",
                    most_links=MOST_LINKS,
                )
            )
    total = scorer.figures(found, list(links))[0] if links else 0.0
    chosen = table[table.index.isin(links)].copy()
    for link in chosen.index[chosen["hours_low"].isna()]:
        chosen.loc[link, _FIGURES] = scorer.figures(found, [link])
    chosen["per_cost"] = chosen["hours"] / chosen["cost"]
    if links:
        log.info(
            Note(
                "The best set {scope} has {count} links and costs {cost:,.6g}. Together they save "
                "{total:,.1f} person-hours a day. The sum of their separate savings is "
                "{alone:,.1f}.",
                scope=Phrase("of all") if exact else Phrase("that was found"),
                count=len(links),
                cost=costs[list(links)].sum(),
                total=total,
                alone=chosen["hours"].sum(),
            )
        )
    return chosen.assign(
        name=chosen["name"].fillna(chosen["alternative"]),
        alternative=Phrase("Best set"),
        set_hours=round(total, 4),
    )
