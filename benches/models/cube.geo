// A unit cube of hexahedra in a regular grid, or of unstructured tetrahedra.
DefineConstant[size = 0.1, tetrahedra = 0];
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 1, 1, 1};
If (tetrahedra)
  Mesh.MeshSizeMin = size;
  Mesh.MeshSizeMax = size;
Else
  Transfinite Curve{:} = Round(1 / size) + 1;
  Transfinite Surface{:};
  Recombine Surface{:};
  Transfinite Volume{1};
EndIf
Physical Volume("body") = {1};
