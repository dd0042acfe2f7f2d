// Four plies round a right angle, with its centre at the origin and its apex up.
//   gmsh -2 bend.geo -o bend.msh
//   gmsh -2 bend.geo -setnumber order 1 -setnumber on_arm 45 -setnumber on_bend 61 -o bend-linear.msh
DefineConstant[on_arm = 70, on_bend = 50, order = 2];
radius = 6.65;
thickness = 3.31;
arm = 25.4;
half = Sqrt(0.5);

Point(100) = {0, 0, 0};
For level In {0:4}
  r = radius + thickness * level / 4;
  p = 10 * level;
  Point(p + 1) = {-half * (r + arm), half * (r - arm), 0};
  Point(p + 2) = {-half * r, half * r, 0};
  Point(p + 3) = {half * r, half * r, 0};
  Point(p + 4) = {half * (r + arm), half * (r - arm), 0};
  Line(p + 1) = {p + 1, p + 2};
  Circle(p + 2) = {p + 2, 100, p + 3};
  Line(p + 3) = {p + 3, p + 4};
  // The cells of the arms are smallest at the bend.
  Transfinite Curve{-(p + 1), p + 3} = on_arm + 1 Using Progression 1.01;
  Transfinite Curve{p + 2} = on_bend + 1;
EndFor
For ply In {0:3}
  p = 10 * ply;
  For corner In {1:4}
    Line(p + 4 + corner) = {p + corner, p + 10 + corner};
    Transfinite Curve{p + 4 + corner} = 1 + 2 / order;
  EndFor
  For piece In {1:3}
    Curve Loop(p + piece) = {p + piece, p + 5 + piece, -(p + 10 + piece), -(p + 4 + piece)};
    Plane Surface(p + piece) = {p + piece};
  EndFor
EndFor
Transfinite Surface{:};
Recombine Surface{:};

Physical Surface("plies") = {Surface{:}};
Physical Curve("inside") = {1:3};
Physical Curve("resin") = {11:13, 21:23, 31:33};
Physical Point("pin") = {1};
Physical Point("roller") = {4};
Mesh.ElementOrder = order;
