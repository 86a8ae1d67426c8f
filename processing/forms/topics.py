"""The topics under which a long form lists its advanced parameters."""

from __future__ import annotations

from collections.abc import Iterable

from ..declare import Definition, is_advanced

# The topics and their parameters, in the order of the form. A parameter that is declared with
# `advanced=False` stays on the main form instead, in the order of its declaration.
TOPICS = {
    "Terrain": "DEM_BAND DEM_UNIT SEA_LEVEL",
    "Surface": "ROUGHNESS_RASTER DISPLACEMENT LAND_COVER_TABLE ALLOW_WATER",
    "More layers": "AVOID_4 DISTANCE_4 AVOID_5 DISTANCE_5 AVOID_6 DISTANCE_6 AVOID_7 DISTANCE_7",
    "Turbine": "CURVE_DENSITY CURVE_SPEED_UNIT CURVE_POWER_UNIT",
    "File": "ENCODING SHEET X_FIELD Y_FIELD",
    "Stations": """
        NAME_FIELD SPEED_FIELD DIRECTION_FIELD U_FIELD V_FIELD HEIGHT_FIELD HEIGHT_UNIT
        DIRECTION_UNIT DIRECTION_CONVENTION NORTH SCREEN
        RECORD_NAME_FIELD RECORD_TIME_FIELD RECORD_SPEED_FIELD RECORD_DIRECTION_FIELD
    """,
    "Time": "TIME TIME_FIELD TIME_ZONE DATE_ORDER TIME_STEP",
    "Other winds": """
        AREA_SPEED AREA_DIRECTION U_RASTER U_BAND V_RASTER V_BAND AREA_HEIGHT CLIMATE_LOCATION
    """,
    "Results": """
        DENSITY VECTOR_SPACING POINTS POINT_HEIGHT_FIELD CHANCE_CLASS MAST_COUNT MAST_AREAS
        WRG_LEVEL ANIMATION_START ANIMATION_END TITLE FEED REFRESH_MINUTES
    """,
    "Search": """
        ALPHA_MIN ALPHA_MAX STEPS OPTIMISER POPULATION GENERATIONS SEED SELECTION CROSSOVER MUTATION
    """,
    "Profile": """
        PROFILE SHEAR STABILITY STABILITY_FIELD GAMMA GAMMA_PRIME TOP_SPEED TOP_DIRECTION TOP_HEIGHT
    """,
    "Interpolation": """
        DISTANCE_EXPONENT RADIUS RADIUS_FIELD EPSILON HORIZONTAL_SMOOTHING VERTICAL_SMOOTHING
        W_FROM_CONTINUITY
    """,
    "Model": "TERRAIN_EFFECTS MATCH_STATIONS ALPHA OPEN_BOUNDARIES",
    "Grid": "MARGIN LAYERS LID_HEIGHT",
    "Large areas": "MEMORY SCHEDULER",
    "Solver": """
        SOLVER OBSTACLES OBSTACLE_HEIGHT INDICATOR MARKING REFINEMENTS REFINE_SHARE MESH_TOLERANCE
        STENCIL SHAPE
    """,
}
# A parameter that is not in the table comes last in this topic: most new ones shape an output.
DEFAULT_TOPIC = "Results"
# QGIS's forms have no headings, so the topic stands in front of each label.
SEPARATOR = " › "
# A list that fits on one screen is easier to read without topics.
_LONGEST_PLAIN_LIST = 10

_TOPIC_OF = {name: topic for topic, names in TOPICS.items() for name in names.split()}


def arranged(definitions: Iterable[Definition]) -> list[Definition]:
    """Return the main inputs, then the advanced ones labelled and sorted by topic, then outputs."""
    main, advanced, outputs = [], [], []
    for definition in definitions:
        if definition.isDestination():
            outputs.append(definition)
        elif is_advanced(definition):
            advanced.append(definition)
        else:
            main.append(definition)
    if len(advanced) > _LONGEST_PLAIN_LIST:
        advanced.sort(key=_place)
        for definition in advanced:
            definition.setDescription(_topic(definition) + SEPARATOR + definition.description())
    return [*main, *advanced, *outputs]


def _topic(definition: Definition) -> str:
    return _TOPIC_OF.get(definition.name(), DEFAULT_TOPIC)


def _place(definition: Definition) -> tuple[int, int]:
    topic, name = _topic(definition), definition.name()
    return list(TOPICS).index(topic), [*TOPICS[topic].split(), name].index(name)
