"""Grids of problems, settings, methods and seeds, run on local processes or a Dask cluster."""

from fl_core.studies.plan import Study
from fl_core.studies.runner import run_study
from fl_core.studies.study_file import load_study
from fl_core.studies.summary import Summary

__all__ = ["Study", "Summary", "load_study", "run_study"]
