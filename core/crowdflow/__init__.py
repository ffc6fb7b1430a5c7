"""Crowdflow's engine. What this module names is the public interface; the rest may change.

Functions take and return GeoDataFrames. Distances are in metres and times in seconds.
"""

import inspect as _inspect

from .assumptions import default_assumptions
from .counts.calibration import calibrate_count_model
from .counts.estimation.estimating import estimate_counts
from .counts.prediction import hourly_counts, predict_counts
from .counts.predictors import predictors
from .counts.training import train_count_model
from .demand.desire_lines import desire_lines
from .demand.od_matrix import od_matrix
from .demand.works.building import walking_network
from .errors import CrowdflowWarning, InputError
from .feedback import Feedback
from .help.docstrings import complete as _complete_help
from .io.samples import read_sample
from .network.attractions import attraction_betweenness, attraction_distance, attraction_reach
from .network.centrality import angular_betweenness, angular_integration, network_betweenness
from .network.drawing.segment_map import segment_map
from .network.grouping import segment_groups
from .network.od_betweenness import od_betweenness
from .network.reach import reach
from .network.step_integration import network_integration
from .network.walks.catchments import catchments
from .network.walks.routes import distance_matrix, routes
from .osm.importing import import_osm
from .preparation.cad_walls import walls_from_cad
from .preparation.checking import check_scene
from .results.assessment import assess
from .results.comparison.alternatives import compare_alternatives
from .results.comparison.densities import compare_densities
from .results.comparison.layouts import compare_layouts
from .results.comparison.streets import compare_streets
from .results.judgement.bottlenecks import bottlenecks
from .results.judgement.exposure import exposure
from .results.judgement.flow_fit import compare_flows
from .results.judgement.fruin import level_of_service
from .results.judgement.pavements import pavement_service
from .results.osm_assessment import assess_osm
from .results.proposals.critical_links import critical_links
from .results.proposals.new_links import propose_links
from .results.reports.writing import write_report
from .simulation.evacuation.door_capacity import door_capacity
from .simulation.evacuation.evacuating import evacuate
from .simulation.measurement.measuring import measure_trajectories
from .simulation.measurement.recordings import export_trajectories, import_trajectories
from .simulation.people.fitting import calibrate_walking
from .simulation.pressure.crowding_forces import crowding_forces
from .simulation.pressure.force_from_density import force_from_density
from .simulation.queues.itineraries import simulate_queues
from .simulation.traffic.simulating import simulate
from .version import VERSION as __version__
from .views.graph import visibility
from .views.isovists import isovists

__all__ = [
    "CrowdflowWarning",
    "Feedback",
    "InputError",
    "__version__",
    "angular_betweenness",
    "angular_integration",
    "assess",
    "assess_osm",
    "attraction_betweenness",
    "attraction_distance",
    "attraction_reach",
    "bottlenecks",
    "calibrate_count_model",
    "calibrate_walking",
    "catchments",
    "check_scene",
    "compare_alternatives",
    "compare_densities",
    "compare_flows",
    "compare_layouts",
    "compare_streets",
    "critical_links",
    "crowding_forces",
    "default_assumptions",
    "desire_lines",
    "distance_matrix",
    "door_capacity",
    "estimate_counts",
    "evacuate",
    "export_trajectories",
    "exposure",
    "force_from_density",
    "hourly_counts",
    "import_osm",
    "import_trajectories",
    "isovists",
    "level_of_service",
    "measure_trajectories",
    "network_betweenness",
    "network_integration",
    "od_betweenness",
    "od_matrix",
    "pavement_service",
    "predict_counts",
    "predictors",
    "propose_links",
    "reach",
    "read_sample",
    "routes",
    "segment_groups",
    "segment_map",
    "simulate",
    "simulate_queues",
    "train_count_model",
    "visibility",
    "walking_network",
    "walls_from_cad",
    "write_report",
]

_complete_help(own for own in map(globals().get, __all__) if _inspect.isfunction(own))
