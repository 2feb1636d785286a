"""Comparisons of cases."""

from ufls_dsl.results.folder.opening import is_study_folder, open_study
from ufls_dsl.studies.running import run_study

__all__ = ["is_study_folder", "open_study", "run_study"]
