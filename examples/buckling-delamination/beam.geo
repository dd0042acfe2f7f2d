// Two arms, 20 x 0.2 mm each, in nine-node quadrilaterals. The half at the loaded end is not glued.
//   gmsh -2 beam.geo -o beam.msh
//   gmsh -2 beam.geo -setnumber glued 40 -setnumber free 20 -o beam-coarse.msh
// The paper has glued = 200, free = 200 and layers = 2.
DefineConstant[glued = 200, free = 25, layers = 1];

For row In {0:2}
  For column In {0:2}
    Point(1 + 3 * row + column) = {10 * column, 0.2 * (row - 1), 0};
  EndFor
  Line(1 + row) = {1 + 3 * row, 2 + 3 * row};
  Line(4 + row) = {2 + 3 * row, 3 + 3 * row};
EndFor
For corner In {1:6}
  Line(10 + corner) = {corner, corner + 3};
EndFor
For row In {0:1}
  For column In {0:1}
    patch = 1 + 2 * row + column;
    Curve Loop(patch) = {1 + row + 3 * column, 12 + 3 * row + column, -(2 + row + 3 * column), -(11 + 3 * row + column)};
    Plane Surface(patch) = {patch};
  EndFor
EndFor
Transfinite Curve{1:3} = glued + 1;
Transfinite Curve{4:6} = free + 1;
Transfinite Curve{11:16} = layers + 1;
Transfinite Surface{1:4};
Recombine Surface{1:4};
Physical Surface("beam") = {1:4};
Mesh.ElementOrder = 2;
