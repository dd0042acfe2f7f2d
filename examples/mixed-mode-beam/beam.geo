// A beam of span 400 and depth 150 mm with a notch of 45 mm, 80 mm off centre, in unstructured triangles.
//   gmsh -2 beam.geo -o beam.msh
//   gmsh -2 beam.geo -setnumber size 7 -setnumber algorithm 1 -o beam-coarse.msh
//   gmsh -2 beam.geo -setnumber size 3.5 -setnumber algorithm 6 -o beam-fine.msh
//   gmsh -2 beam.geo -setnumber algorithm 6 -setnumber quadrilaterals 1 -o beam-quads.msh
DefineConstant[size = 5, far_size = 4 * size, algorithm = 5, quadrilaterals = 0];

Point(1) = {-25, 0, 0};
Point(2) = {0, 0, 0};
Point(3) = {119, 0, 0};
Point(4) = {120, 45, 0};
Point(5) = {121, 0, 0};
Point(6) = {400, 0, 0};
Point(7) = {425, 0, 0};
Point(8) = {425, 150, 0};
Point(9) = {200, 150, 0};
Point(10) = {-25, 150, 0};
For corner In {1:10}
  Line(corner) = {corner, corner % 10 + 1};
EndFor
Curve Loop(1) = {1:10};
Plane Surface(1) = {1};

Physical Surface("beam") = {1};
Physical Point("pin") = {2};
Physical Point("roller") = {6};
Physical Point("platen") = {9};
Physical Point("left_lip") = {3};
Physical Point("right_lip") = {5};

// Cells of `size` wherever the crack may go grow to `far_size`.
Field[1] = Box;
Field[1].XMin = 105;
Field[1].XMax = 200;
Field[1].YMin = 30;
Field[1].YMax = 150;
Field[1].VIn = size;
Field[1].VOut = far_size;
Field[1].Thickness = 120;
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
Mesh.Algorithm = algorithm;

// `quadrilaterals` is 1 for those alone, and 2 to leave some triangles among them.
Mesh.RecombineAll = quadrilaterals > 0;
Mesh.RecombinationAlgorithm = quadrilaterals == 1;
