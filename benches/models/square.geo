// A unit square of quadrilaterals, in a regular grid.
DefineConstant[size = 0.1];
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 1, 1};
Transfinite Curve{:} = Round(1 / size) + 1;
Transfinite Surface{:};
Recombine Surface{:};
Physical Surface("body") = {1};
