// A short notched beam, 400 x 100 x 50 mm with a notch of 40 mm, in unstructured tetrahedra.
//   gmsh -3 beam.geo -o beam.msh
DefineConstant[size = 9];

// The notch is a narrow V, so that its root is sharp.
x[] = {0, 199, 200, 201, 400, 400, 200, 0};
y[] = {0, 0, 40, 0, 0, 100, 100, 100};
For corner In {1:8}
  Point(corner) = {x[corner - 1], y[corner - 1], 0, (corner == 3 || corner == 7 ? 1 : 2.5) * size};
EndFor
For corner In {1:8}
  Line(corner) = {corner, corner % 8 + 1};
EndFor
Curve Loop(1) = {1:8};
Plane Surface(1) = {1};
solid[] = Extrude {0, 0, 50} { Surface{1}; };

Physical Volume("beam") = {solid[1]};
Physical Curve("pin") = Curve In BoundingBox {-0.1, -0.1, -1, 0.1, 0.1, 51};
Physical Curve("roller") = Curve In BoundingBox {399.9, -0.1, -1, 400.1, 0.1, 51};
Physical Curve("platen") = Curve In BoundingBox {199.9, 99.9, -1, 200.1, 100.1, 51};
Physical Point("guides") = {1, 5};
