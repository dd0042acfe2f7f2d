// A block of 100 x 100 mm in unstructured triangles.
//   gmsh -2 block.geo -o block.msh
//   gmsh -2 block.geo -setnumber size 13 -setnumber algorithm 1 -o block-fine.msh
//   gmsh -2 block.geo -setnumber quadrilaterals 1 -o block-quads.msh
DefineConstant[size = 23, algorithm = 5, quadrilaterals = 0];

Point(1) = {0, 0, 0};
Point(2) = {100, 0, 0};
Point(3) = {100, 100, 0};
Point(4) = {0, 100, 0};
For corner In {1:4}
  Line(corner) = {corner, corner % 4 + 1};
EndFor
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};

Physical Surface("block") = {1};
Physical Curve("bottom") = {1};
Physical Curve("right") = {2};
Physical Curve("top") = {3};
Physical Curve("left") = {4};

Mesh.MeshSizeMax = size;
Mesh.Algorithm = algorithm;

// `quadrilaterals` is 1 for those alone, and 2 to leave some triangles among them.
Mesh.RecombineAll = quadrilaterals > 0;
Mesh.RecombinationAlgorithm = quadrilaterals == 1;
