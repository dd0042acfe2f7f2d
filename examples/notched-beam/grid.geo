// Petersson's beam in a grid of quadrilaterals, with a line of the mesh along the crack.
//   gmsh -2 grid.geo -o grid.msh
DefineConstant[size = 5];

// Four blocks: beside the notch, which is a narrow V, and above it.
x[] = {0, 999, 1000, 0, 1000, 0, 1001, 2000, 2000, 2000};
y[] = {0, 0, 100, 100, 200, 200, 0, 0, 100, 200};
For corner In {1:10}
  Point(corner) = {x[corner - 1], y[corner - 1], 0};
EndFor
from[] = {2, 3, 5, 7, 3, 5, 1, 2, 7, 8, 4, 3, 9};
to[] = {1, 4, 6, 8, 9, 10, 4, 3, 3, 9, 6, 5, 10};
For line In {1:13}
  Line(line) = {from[line - 1], to[line - 1]};
EndFor
Curve Loop(1) = {-1, 8, 2, -7};
Curve Loop(2) = {-2, 12, 3, -11};
Curve Loop(3) = {4, 10, -5, -9};
Curve Loop(4) = {5, 13, -6, -12};
For block In {1:4}
  Plane Surface(block) = {block};
EndFor

// Along the beam, cells grow from `size` in the middle.
growth = 1 + size / 150;
Transfinite Curve{1:6} = Round(Log(1 + 1000 / 150) / Log(growth)) + 1 Using Progression growth;
Transfinite Curve{7:13} = Round(100 / size) + 1;
Transfinite Surface{1:4};
Recombine Surface{1:4};

Physical Surface("beam") = {1:4};
Physical Point("pin") = {1};
Physical Point("roller") = {8};
Physical Point("platen") = {5};
Physical Point("left_lip") = {2};
Physical Point("right_lip") = {7};
