"""The classic methods' entries in the catalogue."""

from algorithms.classic import settings
from algorithms.method import Method

GLOBAL, LOCAL = "Global search", "Local search"
_HANDBOOK = (
    "As described by Yang, Hsu, Duan, Sorooshian and Wang, Method to Estimate Optimal Parameters."
)

METHODS = (
    Method(
        "dds",
        "DDS",
        GLOBAL,
        "Moves the best point in ever fewer variables: good answers from a small budget.",
        "Tolson and Shoemaker (2007). Dynamically dimensioned search algorithm for "
        "computationally efficient watershed model calibration. Water Resources Research 43(1).",
        settings.DdsSettings,
        "algorithms.classic.dds:DynamicallyDimensionedSearch",
    ),
    Method(
        "ga",
        "Genetic algorithm",
        GLOBAL,
        "Good points breed, their children mutate, and the best survive.",
        _HANDBOOK,
        settings.GeneticSettings,
        "algorithms.classic.ga:GeneticAlgorithm",
    ),
    Method(
        "sa",
        "Simulated annealing",
        GLOBAL,
        "One point wanders, and accepts fewer uphill moves as it cools.",
        _HANDBOOK,
        settings.AnnealingSettings,
        "algorithms.classic.sa:SimulatedAnnealing",
    ),
    Method(
        "pso",
        "Particle swarm",
        GLOBAL,
        "Points fly toward the best that they and their neighbours have found.",
        _HANDBOOK,
        settings.SwarmSettings,
        "algorithms.classic.pso:ParticleSwarm",
    ),
    Method(
        "aco",
        "Ant colony",
        GLOBAL,
        "New points are drawn about an archive of the best so far.",
        "Socha and Dorigo (2008). Ant colony optimization for continuous domains. "
        "European Journal of Operational Research 185(3), 1155–1173.",
        settings.ColonySettings,
        "algorithms.classic.aco:AntColony",
    ),
    Method(
        "steepest-descent",
        "Steepest descent",
        LOCAL,
        "Follows the slope of a smooth model down to the nearest minimum.",
        _HANDBOOK,
        settings.GradientSettings,
        "algorithms.classic.descent:SteepestDescent",
    ),
    Method(
        "newton",
        "Newton",
        LOCAL,
        "Uses slope and curvature: few steps on a smooth model with few variables.",
        _HANDBOOK,
        settings.GradientSettings,
        "algorithms.classic.newton:Newton",
    ),
    Method(
        "nelder-mead",
        "Nelder–Mead",
        LOCAL,
        "A simplex tumbles down to the nearest minimum, and needs no slopes.",
        "Nelder and Mead (1965). A simplex method for function minimization. "
        "The Computer Journal 7(4), 308–313.",
        settings.SimplexSettings,
        "algorithms.classic.nelder_mead:NelderMead",
    ),
)
