"""Reads users' tables: file -> `Sheet` of cells -> lists and charts found in it -> `Problem`."""
