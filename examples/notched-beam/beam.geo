// Petersson's beam, 2000 x 200 mm with a notch of 100 mm, in unstructured triangles.
//   gmsh -2 beam.geo -o beam.msh
//   gmsh -2 beam.geo -setnumber size 5 -setnumber algorithm 1 -o beam-coarse.msh
//   gmsh -2 beam.geo -setnumber size 5 -setnumber algorithm 6 -setnumber quadrilaterals 1 -o beam-quads.msh
DefineConstant[size = 4, far_size = 7 * size, algorithm = 5, quadrilaterals = 0];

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
Curve Loop(1) = {1:8};
Plane Surface(1) = {1};

Physical Surface("beam") = {1};
Physical Point("pin") = {1};
Physical Point("roller") = {5};
Physical Point("platen") = {7};
Physical Point("left_lip") = {2};
Physical Point("right_lip") = {4};

// Cells of `size` round the ligament grow to `far_size`. No line of the mesh is laid along the crack.
Field[1] = Box;
Field[1].XMin = 960;
Field[1].XMax = 1040;
Field[1].YMin = 70;
Field[1].YMax = 200;
Field[1].ZMin = -1;
Field[1].ZMax = 51;
Field[1].VIn = size;
Field[1].VOut = far_size;
Field[1].Thickness = 300;
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
Mesh.Algorithm = algorithm;

// `quadrilaterals` is 1 for those alone, and 2 to leave some triangles among them.
Mesh.RecombineAll = quadrilaterals > 0;
Mesh.RecombinationAlgorithm = quadrilaterals == 1;
