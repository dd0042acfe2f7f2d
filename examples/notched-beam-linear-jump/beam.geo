// Petersson's beam, 2000 x 200 mm with a notch of 100 mm, in unstructured quadrilaterals and a few triangles.
//   gmsh -2 beam.geo -o beam.msh
//   gmsh -2 beam.geo -setnumber split 1 -o beam-split.msh
DefineConstant[size = 5, far_size = 30, split = 0, quadrilaterals = 1];

// The notch is a narrow V, so that its root is sharp.
Point(1) = {0, 0, 0};
Point(2) = {999, 0, 0};
Point(3) = {1000, 100, 0};
Point(4) = {1001, 0, 0};
Point(5) = {2000, 0, 0};
Point(6) = {2000, 200, 0};
Point(7) = {1000, 200, 0};
Point(8) = {0, 200, 0};
For corner In {1:8}
  Line(corner) = {corner, corner % 8 + 1};
EndFor
// Only interface elements need a line of the mesh along the crack.
If (split)
  Line(9) = {3, 7};
  Curve Loop(1) = {1, 2, 9, 7, 8};
  Curve Loop(2) = {3, 4, 5, 6, -9};
  Plane Surface(2) = {2};
  Physical Curve("ligament") = {9};
Else
  Curve Loop(1) = {1:8};
EndIf
Plane Surface(1) = {1};

Physical Surface("beam") = {Surface{:}};
Physical Point("pin") = {1};
Physical Point("roller") = {5};
Physical Point("platen") = {7};

Field[1] = Box;
Field[1].XMin = 975;
Field[1].XMax = 1025;
Field[1].YMin = 85;
Field[1].YMax = 200;
Field[1].VIn = size;
Field[1].VOut = far_size;
Field[1].Thickness = 200;
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
Mesh.Algorithm = 5;
Mesh.RecombineAll = quadrilaterals;
Mesh.RecombinationAlgorithm = 0;
