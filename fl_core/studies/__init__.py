"""Grids of problems, settings, methods and seeds, run on local processes or a Dask cluster."""

from fl_core.studies.runner import run_study
from fl_core.studies.summary import Summary

__all__ = ["Summary", "run_study"]
