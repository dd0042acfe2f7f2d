// A quarter of a ring with a mean radius of 1 and a wall of 0.01, in quad9.
// gmsh -2 ring.geo -o ring.msh
Point(1) = {0, 0, 0};
Point(2) = {0.995, 0, 0};
Point(3) = {1.005, 0, 0};
Point(4) = {0, 1.005, 0};
Point(5) = {0, 0.995, 0};
Line(1) = {2, 3};
Circle(2) = {3, 1, 4};
Line(3) = {4, 5};
Circle(4) = {5, 1, 2};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Transfinite Curve{1, 3} = 2;
Transfinite Curve{2, 4} = 41;
Transfinite Surface{1};
Recombine Surface{1};
Mesh.ElementOrder = 2;

Physical Surface("ring") = {1};
Physical Curve("side") = {1};
Physical Curve("outside") = {2};
Physical Curve("crown") = {3};
Physical Curve("inside") = {4};
