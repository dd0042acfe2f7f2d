// Schlangen's beam, 440 x 100 mm with a notch of 5 x 20 mm in its top, in unstructured quadrilaterals.
//   gmsh -2 beam.geo -o beam.msh
//   gmsh -2 beam.geo -setnumber size 2.5 -o beam-fine.msh
DefineConstant[size = 5, far_size = 4 * size];

// Anticlockwise from the lower left corner. Each plate is 20 mm wide.
x[] = {-220, -30, -10, 190, 210, 220, 220, 30, 10, 2.5, 2.5, -2.5, -2.5, -190, -210, -220};
y[] = {0, 0, 0, 0, 0, 0, 100, 100, 100, 100, 80, 80, 100, 100, 100, 100};
For corner In {1:16}
  Point(corner) = {x[corner - 1], y[corner - 1], 0};
EndFor
For corner In {1:16}
  Line(corner) = {corner, corner % 16 + 1};
EndFor
Curve Loop(1) = {1:16};
Plane Surface(1) = {1};

Physical Surface("beam") = {1};
Physical Curve("inner_support") = {2};
Physical Curve("outer_support") = {4};
Physical Curve("inner_load") = {8};
Physical Curve("outer_load") = {14};
Physical Curve("loads") = {8, 14};
Physical Point("right_lip") = {10};
Physical Point("left_lip") = {13};

Field[1] = Box;
Field[1].XMin = -45;
Field[1].XMax = 10;
Field[1].YMin = 0;
Field[1].YMax = 100;
Field[1].VIn = size;
Field[1].VOut = far_size;
Field[1].Thickness = 60;
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
Mesh.RecombineAll = 1;
