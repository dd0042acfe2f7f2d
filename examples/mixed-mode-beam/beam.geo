// A beam of 600 x 150 mm with a notch of 75 mm that is 120 mm off centre, in unstructured triangles.
//   gmsh -2 beam.geo -o beam.msh
//   gmsh -2 beam.geo -setnumber size 7 -setnumber algorithm 1 -o beam-coarse.msh
//   gmsh -2 beam.geo -setnumber size 3.5 -setnumber algorithm 6 -o beam-fine.msh
DefineConstant[size = 5, far_size = 4 * size, algorithm = 5];

Point(1) = {0, 0, 0};
Point(2) = {179, 0, 0};
Point(3) = {180, 75, 0};
Point(4) = {181, 0, 0};
Point(5) = {600, 0, 0};
Point(6) = {600, 150, 0};
Point(7) = {300, 150, 0};
Point(8) = {0, 150, 0};
For corner In {1:8}
  Line(corner) = {corner, corner % 8 + 1};
EndFor
Curve Loop(1) = {1:8};
Plane Surface(1) = {1};

Physical Surface("beam") = {1};
Physical Point("pin") = {1};
Physical Point("roller") = {5};
Physical Point("platen") = {7};
Physical Point("left_lip") = {2};
Physical Point("right_lip") = {4};

// Cells of `size` wherever the crack may go grow to `far_size`.
Field[1] = Box;
Field[1].XMin = 160;
Field[1].XMax = 280;
Field[1].YMin = 60;
Field[1].YMax = 150;
Field[1].VIn = size;
Field[1].VOut = far_size;
Field[1].Thickness = 120;
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
Mesh.Algorithm = algorithm;
