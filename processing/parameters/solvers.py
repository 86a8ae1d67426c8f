"""The choice of solver, and each one's own parameters."""

from __future__ import annotations

from collections.abc import Iterator

from ..declare import POLYGONS, Definition, choice_setting, features_input, number_setting


def solvers() -> Iterator[Definition]:
    """Declare the choice of solver, the obstacles and each solver's options."""
    yield choice_setting(
        "SOLVER",
        "Method",
        ["Hexahedral", "Meshless", "Tetrahedral", "2-D standard", "2-D mixed"],
        "Hexahedral is the fastest, and right for nearly all maps. Meshless and tetrahedral solve "
        "the same 3-D problem in other ways. The 2-D solvers send the wind round obstacles, which "
        "they take as endlessly tall: each level is adjusted by itself, with no vertical wind and "
        "no speed-up over hills, so the levels differ only as the first guess does.",
    )
    yield features_input(
        "OBSTACLES",
        "2-D: obstacles",
        [POLYGONS],
        "Polygons that the wind must go round, in any CRS. They are left empty in the maps.",
        advanced=True,
    )
    yield number_setting(
        "OBSTACLE_HEIGHT",
        "2-D: terrain is an obstacle above (m above sea level)",
        "Ground that is higher than this stands in the wind's way, as under an inversion.",
    )
    yield choice_setting(
        "INDICATOR",
        "2-D standard: error indicator",
        ["Residual", "Gradient"],
        "What decides where triangles are split. The residual needs fewer for the same accuracy.",
    )
    yield choice_setting(
        "MARKING",
        "2-D: triangles to split",
        ["Near the largest indicator", "Above the optimum"],
        "The first choice splits the triangles whose estimated error is near the largest. The "
        "second splits those above the RMS error in four, and those above half of it in two.",
    )
    yield number_setting(
        "REFINEMENTS",
        "Adaptive solvers: refinements",
        "How often the mesh is refined. Left empty, that goes on until the mesh is about as fine "
        "as the grid can use. The log says how often it was.",
    )
    yield number_setting(
        "REFINE_SHARE",
        "Adaptive solvers: share of the largest indicator",
        "Cells whose indicator reaches this share of the largest are split; 0 splits all. Left "
        "empty, it is 0.2 in 2-D, and the worst few tetrahedra are split.",
    )
    yield number_setting(
        "MESH_TOLERANCE",
        "Tetrahedral: height tolerance (m)",
        "How far the mesh's ground may lie from the cells' heights. Left empty, it is picked.",
    )
    yield number_setting(
        "STENCIL",
        "Meshless: nodes in a stencil",
        "The nearest nodes in plan that each equation uses, 9 or more, on three layers. 0 is the "
        "global form, for up to 2,000 nodes in plan.",
    )
    yield number_setting(
        "SHAPE",
        "Meshless: width of the basis functions",
        "The multiquadric's shape parameter c, in node spacings. A large one is more accurate and "
        "less stable.",
    )
