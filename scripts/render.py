"""Draws the last step of a run: the deformed body, coloured by stress along x, and its cracks.

Usage: target/python/bin/python scripts/render.py RESULTS PICTURE.png [--scale 20] [--zoom 1]

Without a display, VTK needs Mesa's EGL: the Debian packages libegl1, libegl-mesa0 and libgl1-mesa-dri.
"""

import argparse
from pathlib import Path

import vtkmodules.vtkRenderingOpenGL2  # noqa: F401  (registers the renderer)
from vtkmodules.vtkFiltersGeneral import vtkWarpVector
from vtkmodules.vtkIOHDF import vtkHDFReader
from vtkmodules.vtkIOImage import vtkPNGWriter
from vtkmodules.vtkRenderingCore import (
    vtkActor,
    vtkColorTransferFunction,
    vtkDataSetMapper,
    vtkRenderer,
    vtkRenderWindow,
    vtkWindowToImageFilter,
)

SIZE = (1400, 460)


def deformed(path: Path, scale: float) -> vtkDataSetMapper:
    reader = vtkHDFReader()
    reader.SetFileName(str(path))
    reader.UpdateInformation()
    reader.SetStep(reader.GetNumberOfSteps() - 1)
    warp = vtkWarpVector()
    warp.SetInputConnection(reader.GetOutputPort())
    warp.SetInputArrayToProcess(0, 0, 0, 0, "displacement")
    warp.SetScaleFactor(scale)
    mapper = vtkDataSetMapper()
    mapper.SetInputConnection(warp.GetOutputPort())
    mapper.Update()
    return mapper


def body(results: Path, scale: float) -> vtkActor:
    mapper = deformed(results / "results.vtkhdf", scale)
    tension = mapper.GetInput().GetCellData().GetArray("stress").GetRange(0)[1]
    colours = vtkColorTransferFunction()
    colours.AddRGBPoint(-tension, 0.2, 0.35, 0.75)
    colours.AddRGBPoint(0, 0.92, 0.92, 0.9)
    colours.AddRGBPoint(tension, 0.95, 0.6, 0.1)
    mapper.SetLookupTable(colours)
    mapper.SetScalarModeToUseCellFieldData()
    mapper.SelectColorArray("stress")
    actor = vtkActor()
    actor.SetMapper(mapper)
    actor.GetProperty().EdgeVisibilityOn()
    actor.GetProperty().SetEdgeColor(0.55, 0.55, 0.55)
    actor.GetProperty().LightingOff()
    return actor


def cracks(results: Path, scale: float) -> vtkActor:
    actor = vtkActor()
    actor.SetMapper(deformed(results / "cracks.vtkhdf", scale))
    actor.GetProperty().SetColor(0.8, 0.05, 0.05)
    actor.GetProperty().SetLineWidth(3)
    actor.GetProperty().SetAmbient(0.4)
    return actor


def main() -> None:
    parser = argparse.ArgumentParser(description="Draws the last step of a run.")
    parser.add_argument("results", type=Path)
    parser.add_argument("picture", type=Path)
    parser.add_argument("--scale", type=float, default=20, help="of the displacements")
    parser.add_argument("--zoom", type=float, default=1)
    arguments = parser.parse_args()

    solid = body(arguments.results, arguments.scale)
    renderer = vtkRenderer()
    renderer.SetBackground(1, 1, 1)
    renderer.AddActor(solid)
    renderer.AddActor(cracks(arguments.results, arguments.scale))
    renderer.ResetCamera()
    camera = renderer.GetActiveCamera()
    if solid.GetBounds()[5] > solid.GetBounds()[4]:
        solid.GetProperty().SetOpacity(0.4)
        camera.Azimuth(40)
        camera.Elevation(12)
    camera.Zoom(arguments.zoom * SIZE[0] / SIZE[1])
    renderer.ResetCameraClippingRange()

    window = vtkRenderWindow()
    window.SetOffScreenRendering(True)
    window.SetSize(*SIZE)
    window.AddRenderer(renderer)
    window.Render()
    image = vtkWindowToImageFilter()
    image.SetInput(window)
    writer = vtkPNGWriter()
    writer.SetFileName(str(arguments.picture))
    writer.SetInputConnection(image.GetOutputPort())
    writer.SetCompressionLevel(9)
    writer.Write()


if __name__ == "__main__":
    main()
