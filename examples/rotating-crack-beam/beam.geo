// Petersson's beam, 2000 x 200 mm with a notch of 100 mm that is one cell wide, in rectangles.
//   gmsh -2 beam.geo -o beam.msh
DefineConstant[size = 5];

x[] = {0, 1000 - 2.5 * size, 1000 - size / 2, 1000 + size / 2, 1000 + 2.5 * size, 2000};
columns[] = {14, 2, 1, 2, 14};
growth[] = {1 / 1.35, 1, 1, 1, 1.35};
For j In {0:2}
  For i In {0:5}
    Point(1 + i + 10 * j) = {x[i], 100 * j, 0};
  EndFor
  For i In {0:4}
    Line(1 + i + 10 * j) = {1 + i + 10 * j, 2 + i + 10 * j};
    Transfinite Curve{1 + i + 10 * j} = columns[i] + 1 Using Progression growth[i];
  EndFor
EndFor
For j In {0:1}
  For i In {0:5}
    Line(101 + i + 10 * j) = {1 + i + 10 * j, 11 + i + 10 * j};
    Transfinite Curve{101 + i + 10 * j} = j ? Round(100 / size) + 1 : 7 Using Progression j ? 1 : 0.65;
  EndFor
  For i In {0:4}
    If (j == 1 || i != 2)
      k = 1 + i + 10 * j;
      Curve Loop(k) = {k, 101 + k, -(k + 10), -(100 + k)};
      Plane Surface(k) = {k};
    EndIf
  EndFor
EndFor
Transfinite Surface{:};
Recombine Surface{:};

Physical Surface("beam") = {Surface{:}};
Physical Point("pin") = {1};
Physical Point("roller") = {6};
Physical Curve("platen") = {23};
