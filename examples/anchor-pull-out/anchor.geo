// A headed steel rod, 150 deep in a concrete cylinder of radius 400 and height 300, along z. Only the upper face of the
// head touches the concrete. gmsh -3 anchor.geo; for the coarse mesh add -setnumber size 33.
SetFactory("OpenCASCADE");
DefineConstant[ size = 17.7 ];
Cylinder(1) = {0, 0, -300, 0, 0, 300, 400};
Cylinder(2) = {0, 0, -150, 0, 0, 150, 25};     // the hole of the rod
Cylinder(3) = {0, 0, -190, 0, 0, 40, 50};      // the pocket of the head
BooleanDifference(4) = { Volume{1}; Delete; }{ Volume{2, 3}; Delete; };
Cone(5) = {0, 0, -180, 0, 0, 30, 25, 50};
Cylinder(6) = {0, 0, -150, 0, 0, 170, 15};
BooleanUnion(7) = { Volume{5}; Delete; }{ Volume{6}; Delete; };
Disk(100) = {0, 0, 0, 350};
BooleanFragments{ Volume{4, 7}; Surface{100}; Delete; }{}
steel[] = Volume In BoundingBox{-51, -51, -181, 51, 51, 21};
concrete[] = Volume{:}; concrete[] -= steel[];
Physical Volume("concrete") = {concrete[]};
Physical Volume("steel") = {steel[]};
Physical Surface("grip") = Surface In BoundingBox{-16, -16, 19, 16, 16, 21};
ring[] = Surface In BoundingBox{-401, -401, -1, 401, 401, 1};
ring[] -= Surface In BoundingBox{-351, -351, -1, 351, 351, 1};
Physical Surface("ring") = {ring[]};
// Fine at the head, and coarser away from it and below it.
Field[1] = MathEval;
Field[1].F = Sprintf("%g * (1 + Sqrt(x^2 + y^2) / 330 + Max(-170 - z, 0) / 50)", size);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
