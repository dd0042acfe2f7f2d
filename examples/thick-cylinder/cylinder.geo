// A quarter of a ring with radii of 100 and 200 mm, in cells of second order.
//   gmsh -2 cylinder.geo -o cylinder.msh
//   gmsh -2 cylinder.geo -setnumber quadrilaterals 0 -o cylinder-triangles.msh
DefineConstant[quadrilaterals = 1];

Point(1) = {0, 0, 0};
Point(2) = {100, 0, 0};
Point(3) = {200, 0, 0};
Point(4) = {0, 200, 0};
Point(5) = {0, 100, 0};
Line(1) = {2, 3};
Circle(2) = {3, 1, 4};
Line(3) = {4, 5};
Circle(4) = {5, 1, 2};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};

Transfinite Curve{1, 3} = 5;
Transfinite Curve{2, 4} = 9;
Transfinite Surface{1};
If (quadrilaterals)
  Recombine Surface{1};
EndIf

Physical Surface("wall") = {1};
Physical Curve("bottom") = {1};
Physical Curve("left") = {3};
Physical Curve("bore") = {4};

Mesh.ElementOrder = 2;
Mesh.SecondOrderIncomplete = 1;
