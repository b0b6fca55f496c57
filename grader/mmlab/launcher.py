#!/usr/bin/env python3
"""Starts mmlab from anywhere. `python3 -m` would import from the current folder first, and that
may be a student's."""
import runpy
import sys
from pathlib import Path

sys.dont_write_bytecode = True
sys.path[0] = str(Path(__file__).resolve().parents[1])
runpy.run_module("mmlab", run_name="__main__")
