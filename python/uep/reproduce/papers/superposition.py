"""Gadkari and Rose (1999): time division against superposition."""

from .. import superposition_designs as designs
from .. import superposition_models as models
from ..model import Paper

PAPER = Paper(
    order=4,
    title="Superposition",
    citation=(
        "Gadkari, Rose: Time-Division Versus Superposition Coded Modulation Schemes for Unequal "
        "Error Protection, 1999"
    ),
    exhibits={
        "fig1": models.figure_1,
        "fig2": models.figure_2,
        "fig3": models.figure_3,
        "rotation": models.rotation,
        "fig4": designs.figure_4,
        "fig5": designs.figure_5,
        "fig6": designs.figure_6,
        "table1": designs.table_1,
        "table2": designs.table_2,
    },
)
