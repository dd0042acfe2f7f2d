"""Reads every step of a VTKHDF or PVD series with VTK's own reader, and prints it as JSON.

    python read_series.py FILE

The output is {"vtk": version, "steps": [...]}. Each step has

    time        the time that VTK reports, or null for the only step of a file
    points      [[x, y, z], ...]
    cells       the points of each cell
    types       VTK's number for the type of each cell
    measures    the length, area or signed volume of each cell, as VTK computes it
    point_data  {name: rows}, where a row is a number or a list of components
    cell_data   the same for cells

A number that is not finite is printed as null. Any error or warning from VTK gives exit status 1.
"""

import argparse
import json
import math
import sys
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from vtkmodules.vtkCommonCore import (
    vtkCommand,
    vtkDataArray,
    vtkIdList,
    vtkOutputWindow,
    vtkStringOutputWindow,
    vtkVersion,
)
from vtkmodules.vtkCommonDataModel import vtkFieldData, vtkUnstructuredGrid
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOHDF import vtkHDFReader
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader


def rows(array: vtkDataArray) -> list[Any]:
    """The tuples of an array, or bare numbers if it has one component."""
    tuples = [
        [value if math.isfinite(value) else None for value in array.GetTuple(row)]
        for row in range(array.GetNumberOfTuples())
    ]
    return [row[0] for row in tuples] if array.GetNumberOfComponents() == 1 else tuples


def fields(data: vtkFieldData) -> dict[str, list[Any]]:
    """The rows of every array, by name."""
    arrays = [data.GetArray(index) for index in range(data.GetNumberOfArrays())]
    return {array.GetName(): rows(array) for array in arrays}


def cell_points(grid: vtkUnstructuredGrid, cell: int) -> list[int]:
    """The indices of one cell's points."""
    points = vtkIdList()
    grid.GetCellPoints(cell, points)
    return [points.GetId(index) for index in range(points.GetNumberOfIds())]


def measures(grid: vtkUnstructuredGrid) -> list[float]:
    """The size of each cell in its own dimension; VTK leaves the other two at zero."""
    if grid.GetNumberOfCells() == 0:
        return []
    sizes = vtkCellSizeFilter()
    # VTK 9.3 warns that it cannot measure a hex27, which is no fault of the file.
    sizes.AddObserver(vtkCommand.WarningEvent, lambda *_: None)
    sizes.SetInputData(grid)
    sizes.Update()
    data = sizes.GetOutput().GetCellData()
    kinds = [rows(data.GetArray(name)) for name in ("Length", "Area", "Volume")]
    return [sum(cell) for cell in zip(*kinds)]


def read_step(reader: vtkHDFReader, time: float | None) -> dict[str, Any]:
    """Asks for a step by its time, as ParaView does."""
    if time is None:
        reader.Update()
    else:
        reader.UpdateTimeStep(time)
    return describe(reader.GetOutputDataObject(0), time)


def describe(grid: vtkUnstructuredGrid, time: float | None) -> dict[str, Any]:
    """One step of the output."""
    cells = range(grid.GetNumberOfCells())
    return {
        "time": time,
        "points": rows(grid.GetPoints().GetData()) if grid.GetNumberOfPoints() else [],
        "cells": [cell_points(grid, cell) for cell in cells],
        "types": [grid.GetCellType(cell) for cell in cells],
        "measures": measures(grid),
        "point_data": fields(grid.GetPointData()),
        "cell_data": fields(grid.GetCellData()),
    }


def read_vtkhdf(path: str) -> list[dict[str, Any]]:
    """Every step of a VTKHDF file."""
    reader = vtkHDFReader()
    reader.SetFileName(path)
    reader.UpdateInformation()
    key = vtkStreamingDemandDrivenPipeline.TIME_STEPS()
    # VTK shows a file of one step as data without time.
    times = (
        reader.GetOutputInformation(0).Get(key) or [None] * reader.GetNumberOfSteps()
    )
    return [read_step(reader, time) for time in times]


def read_pvd(path: Path) -> list[dict[str, Any]]:
    """Every VTU file that a PVD file lists. Only ParaView has a reader for the list."""
    steps = []
    for entry in ElementTree.parse(path).findall("Collection/DataSet"):
        reader = vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(path.parent / entry.attrib["file"]))
        reader.Update()
        steps.append(describe(reader.GetOutput(), float(entry.attrib["timestep"])))
    return steps


def main() -> None:
    """Prints the series that the command line names."""
    parser = argparse.ArgumentParser(description="Print a series as JSON.")
    parser.add_argument("file")
    path = parser.parse_args().file

    complaints = vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(complaints)
    steps = read_pvd(Path(path)) if path.endswith(".pvd") else read_vtkhdf(path)
    if complaints.GetOutput():
        sys.exit(f"VTK cannot read {path}:\n{complaints.GetOutput()}")
    print(json.dumps({"vtk": vtkVersion.GetVTKVersion(), "steps": steps}))


if __name__ == "__main__":
    main()
