// A strip of 1000 x 100 mm in unstructured triangles.
//   gmsh -2 strip.geo -o strip.msh
//   gmsh -2 strip.geo -setnumber size 37 -setnumber algorithm 1 -o strip-coarse.msh
//   gmsh -2 strip.geo -setnumber quadrilaterals 2 -o strip-mixed.msh
DefineConstant[size = 22, algorithm = 5, quadrilaterals = 0, length = 1000];

Point(1) = {0, 0, 0};
Point(2) = {length, 0, 0};
Point(3) = {length, 100, 0};
Point(4) = {0, 100, 0};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};

Physical Surface("strip") = {1};
Physical Curve("left") = {4};
Physical Curve("right") = {2};
Physical Point("bottom_left") = {1};
Physical Point("bottom_right") = {2};

Mesh.MeshSizeMax = size;
Mesh.Algorithm = algorithm;

// `quadrilaterals` is 1 for those alone, and 2 to leave some triangles among them.
Mesh.RecombineAll = quadrilaterals > 0;
Mesh.RecombinationAlgorithm = quadrilaterals == 1;
