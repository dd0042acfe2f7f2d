// Petersson's beam, 2000 x 200 x 50 mm with a notch of 100 mm, in unstructured tetrahedra.
//   gmsh -3 beam.geo -o beam.msh
DefineConstant[size = 9, far_size = 4 * size, algorithm = 5, layers = 0];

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
If (layers)   // of hexahedra and wedges
  Recombine Surface{1};
  Mesh.RecombinationAlgorithm = 0;
  solid[] = Extrude {0, 0, 50} { Surface{1}; Layers{layers}; Recombine; };
Else
  solid[] = Extrude {0, 0, 50} { Surface{1}; };
EndIf

Physical Volume("beam") = {solid[1]};
Physical Curve("pin") = Curve In BoundingBox {-0.1, -0.1, -1, 0.1, 0.1, 51};
Physical Curve("roller") = Curve In BoundingBox {1999.9, -0.1, -1, 2000.1, 0.1, 51};
Physical Curve("platen") = Curve In BoundingBox {999.9, 199.9, -1, 1000.1, 200.1, 51};
Physical Curve("left_lip") = Curve In BoundingBox {998.9, -0.1, -1, 999.1, 0.1, 51};
Physical Curve("right_lip") = Curve In BoundingBox {1000.9, -0.1, -1, 1001.1, 0.1, 51};
Physical Point("guides") = {1, 5};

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
