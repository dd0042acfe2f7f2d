// A plate with four holes in a row, and a band one cell wide through them. Units: m.
// gmsh -2 plate.geo -o plate.msh
SetFactory("OpenCASCADE");
band = 0.005;

Rectangle(1) = {0, -0.1, 0, 0.5, 0.2};
Rectangle(2) = {0, -band / 2, 0, 0.5, band};
For hole In {0:3}
  Disk(3 + hole) = {0.13 + 0.1 * hole, 0, 0, 0.03};
EndFor
pieces() = BooleanDifference{ Surface{1, 2}; Delete; }{ Surface{3:6}; Delete; };
BooleanFragments{ Surface{pieces()}; Delete; }{}

weak() = Surface In BoundingBox{-1, -band, -1, 1, band, 1};
sound() = Surface{:};
sound() -= weak();
Physical Surface("weak") = weak();
Physical Surface("sound") = sound();

Field[1] = MathEval;
Field[1].F = Sprintf("%g + 0.3 * Max(0, Abs(y) - %g)", 1.01 * band, band);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
