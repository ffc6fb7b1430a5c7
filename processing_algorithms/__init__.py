"""The algorithms, one to a file, in folders by toolbox group."""

from .access.catchments import Catchments
from .access.distance_matrix import DistanceMatrix
from .access.isovists import Isovists
from .access.routes import Routes
from .access.visibility import Visibility
from .assessment.assess import Assess
from .assessment.assess_osm import AssessOsm
from .assessment.compare_alternatives import CompareAlternatives
from .assessment.compare_densities import CompareDensities
from .assessment.compare_streets import CompareStreets
from .assessment.critical_links import CriticalLinks
from .assessment.propose_links import ProposeLinks
from .buildings.check_scene import CheckScene
from .buildings.compare_layouts import CompareLayouts
from .buildings.crowding_forces import CrowdingForces
from .buildings.door_capacity import DoorCapacity
from .buildings.evacuate import Evacuate
from .buildings.force_from_density import ForceFromDensity
from .buildings.new_scene import NewScene
from .buildings.simulate_queues import SimulateQueues
from .buildings.walls_from_cad import WallsFromCad
from .counts.calibrate_count_model import CalibrateCountModel
from .counts.estimate_counts import EstimateCounts
from .counts.hourly_counts import HourlyCounts
from .counts.predict_counts import PredictCounts
from .counts.predictors import Predictors
from .counts.train_count_model import TrainCountModel
from .crowds.calibrate_walking import CalibrateWalking
from .crowds.desire_lines import DesireLines
from .crowds.export_trajectories import ExportTrajectories
from .crowds.import_trajectories import ImportTrajectories
from .crowds.measure_trajectories import MeasureTrajectories
from .crowds.od_matrix import OdMatrix
from .crowds.simulate import Simulate
from .judgement.bottlenecks import Bottlenecks
from .judgement.compare_flows import CompareFlows
from .judgement.exposure import Exposure
from .judgement.level_of_service import LevelOfService
from .judgement.pavement_service import PavementService
from .network.angular_betweenness import AngularBetweenness
from .network.angular_integration import AngularIntegration
from .network.attraction_betweenness import AttractionBetweenness
from .network.attraction_distance import AttractionDistance
from .network.attraction_reach import AttractionReach
from .network.network_betweenness import NetworkBetweenness
from .network.network_integration import NetworkIntegration
from .network.od_betweenness import OdBetweenness
from .network.reach import Reach
from .network.segment_groups import SegmentGroups
from .prepare.assumptions import Assumptions
from .prepare.import_osm import ImportOsm
from .prepare.segment_map import SegmentMap
from .prepare.setup import Setup
from .prepare.walking_network import WalkingNetwork

ALGORITHMS = (
    Assess,
    AssessOsm,
    CompareAlternatives,
    ProposeLinks,
    CriticalLinks,
    CompareDensities,
    CompareStreets,
    NewScene,
    WallsFromCad,
    CheckScene,
    CompareLayouts,
    CrowdingForces,
    ForceFromDensity,
    DoorCapacity,
    Evacuate,
    SimulateQueues,
    CalibrateCountModel,
    EstimateCounts,
    HourlyCounts,
    PredictCounts,
    Predictors,
    TrainCountModel,
    CalibrateWalking,
    DesireLines,
    ExportTrajectories,
    ImportTrajectories,
    MeasureTrajectories,
    OdMatrix,
    Simulate,
    Bottlenecks,
    CompareFlows,
    Exposure,
    LevelOfService,
    PavementService,
    Catchments,
    DistanceMatrix,
    Routes,
    Isovists,
    Visibility,
    SegmentGroups,
    AngularBetweenness,
    AngularIntegration,
    AttractionBetweenness,
    AttractionDistance,
    AttractionReach,
    NetworkBetweenness,
    NetworkIntegration,
    OdBetweenness,
    Reach,
    ImportOsm,
    SegmentMap,
    WalkingNetwork,
    Assumptions,
    Setup,
)
