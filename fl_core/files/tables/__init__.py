"""Reads users' tables, in four steps.

cells/      a file becomes sheets of cells
blocks/     each table is a range of a sheet, with a kind and a role for each column: chosen, or guessed
meaning/    the tables that are needed become a problem, and claim the cells that they use
ledger.py   names every filled cell that was not claimed
"""
