// The beam with its plate as a row of cells, 1 mm thick, for the variant `interface`.
//   gmsh -2 beam.geo -o beam.msh
DefineConstant[size = 40];

x[] = {-100, 0, 100, 1700, 1800, 1900, 1900, 1200, 900, 600, -100};
For i In {0:10}
  Point(i + 1) = {x[i], i < 6 ? 0 : 200, 0, size};
EndFor
For i In {1:11}
  Line(i) = {i, i % 11 + 1};
EndFor
Curve Loop(1) = {1:11};
Plane Surface(1) = {1};
plate[] = Extrude {0, -1, 0} { Curve{3}; Layers{1}; Recombine; };

Physical Surface("beam") = {1};
Physical Surface("plate") = {plate[1]};
Physical Curve("glue") = {3};
