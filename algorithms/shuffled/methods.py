"""The shuffled-complex family's entries in the catalogue."""

from pydantic import BaseModel

from algorithms.method import Method
from algorithms.shuffled import settings as shuffled

_SAHEL_PAPER = (
    "Rahnamay Naeini et al. (2018). Shuffled Complex-Self Adaptive Hybrid EvoLution (SC-SAHEL) "
    "optimization framework. Environmental Modelling & Software 104, 215–235."
)


def _shuffled(
    label: str, settings: type[BaseModel], description: str, citation: str = _SAHEL_PAPER
) -> Method:
    name = label.lower().replace("+", "-plus")
    factory = "algorithms.shuffled.optimizer:ShuffledComplexes"
    return Method(
        name,
        label,
        "Shuffled complexes",
        description,
        citation,
        settings,
        factory,
        has_complexes=True,
        former_settings={"sampling": "latin-hypercube"},
    )


METHODS = (
    _shuffled(
        "SC-SAHEL",
        shuffled.ShuffledSettings,
        "Four search cores compete for the population, exactly as published.",
    ),
    _shuffled(
        "SC-SAHEL+",
        shuffled.PlusSettings,
        "Our SC-SAHEL, with small complexes and a core that shifts amounts between variables.",
    ),
    _shuffled(
        "SCE-UA",
        shuffled.SceUaSettings,
        "The classic of hydrological calibration: simplex steps within shuffled complexes.",
        "Duan, Sorooshian and Gupta (1992). Effective and efficient global optimization for "
        "conceptual rainfall-runoff models. Water Resources Research 28(4), 1015–1031.",
    ),
    _shuffled(
        "SP-UCI",
        shuffled.SpUciSettings,
        "A fuller simplex step, and a check that restores the dimensions a complex has lost.",
        "Chu, Gao and Sorooshian (2011). A new evolutionary search strategy for global "
        "optimization of high-dimensional problems. Information Sciences 181(22), 4909–4927.",
    ),
    _shuffled(
        "SC-MFL", shuffled.MflSettings, "Frog leaping alone: poor points jump toward good ones."
    ),
    _shuffled(
        "SC-MGWO", shuffled.MgwoSettings, "Grey wolves alone: points close in on three leaders."
    ),
    _shuffled(
        "SC-DE",
        shuffled.DeSettings,
        "Differential evolution alone: points move by the differences between others.",
    ),
)
