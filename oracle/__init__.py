"""The truth: exact solvers, action values, scoring and benchmark suites."""

from oracle.playing import SB3Agent
from oracle.report import Comparison, Report
from oracle.report_files import load_report
from oracle.scoring import score
from oracle.solution import TOLERANCE, Solution
from oracle.solving import solve, write_model
from oracle.suites import Suite, load_suite, suite_names
from oracle.sweep import solve_many
from oracle.values import action_values

__all__ = [
    "TOLERANCE",
    "Comparison",
    "Report",
    "SB3Agent",
    "Solution",
    "Suite",
    "action_values",
    "load_report",
    "load_suite",
    "score",
    "solve",
    "solve_many",
    "suite_names",
    "write_model",
]
