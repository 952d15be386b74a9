from .certified.point import PointSolver as PointSolver
from .front import solve_front as solve_front
from .solution import Goal as Goal
from .solution import NoFeasiblePlant as NoFeasiblePlant
from .solution import Point as Point
from .solution import Settings as Settings
from .solution import Solution as Solution
from .sweep import Front as Front
