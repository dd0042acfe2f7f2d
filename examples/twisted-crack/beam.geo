// A beam of 300 x 80 x 60 mm with a notch of 30 mm at 45 degrees to its axis, in unstructured tetrahedra.
//   gmsh -3 beam.geo -o beam.msh
//   gmsh -3 beam.geo -setnumber notch_depth 45 -o beam-deep.msh
DefineConstant[size = 7, far_size = 3 * size, algorithm = 5, skew = 45, notch_depth = 30, hexahedra = 0];

SetFactory("OpenCASCADE");
Box(1) = {-150, 0, -30, 300, 80, 60};

// The notch is a narrow V, so that its root is sharp.
Point(101) = {-1, -1, -80};
Point(102) = {1, -1, -80};
Point(103) = {0, notch_depth, -80};
Line(101) = {101, 102};
Line(102) = {102, 103};
Line(103) = {103, 101};
Curve Loop(101) = {101:103};
Plane Surface(101) = {101};
notch[] = Extrude {0, 0, 160} { Surface{101}; };
Rotate {{0, 1, 0}, {0, 0, 0}, skew * Pi / 180} { Volume{notch[1]}; }
BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{notch[1]}; Delete; };

// Lines for the load and the supports.
x[] = {0, -130, 130};
y[] = {80, 0, 0};
For line In {0:2}
  Point(201 + 2 * line) = {x[line], y[line], -30};
  Point(202 + 2 * line) = {x[line], y[line], 30};
  Line(201 + line) = {201 + 2 * line, 202 + 2 * line};
EndFor
BooleanFragments{ Volume{3}; Delete; }{ Curve{201:203}; Delete; }

Physical Volume("beam") = Volume{:};
Physical Curve("platen") = Curve In BoundingBox {-0.1, 79.9, -31, 0.1, 80.1, 31};
Physical Curve("pin") = Curve In BoundingBox {-130.1, -0.1, -31, -129.9, 0.1, 31};
Physical Curve("roller") = Curve In BoundingBox {129.9, -0.1, -31, 130.1, 0.1, 31};
Physical Surface("left") = Surface In BoundingBox {-151, -1, -31, -149, 81, 31};
Physical Surface("right") = Surface In BoundingBox {149, -1, -31, 151, 81, 31};

// Cells of `size` wherever the crack may go grow to `far_size`.
Field[1] = Box;
Field[1].XMin = -40;
Field[1].XMax = 40;
Field[1].YMin = notch_depth - 8;
Field[1].YMax = 81;
Field[1].ZMin = -31;
Field[1].ZMax = 31;
Field[1].VIn = size;
Field[1].VOut = far_size;
Field[1].Thickness = 50;
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
Mesh.Algorithm = algorithm;
Mesh.SubdivisionAlgorithm = 2 * hexahedra;   // four from each tetrahedron
