// Nooru-Mohamed's panel, 200 x 200 mm with two notches of 25 x 5 mm, as a grid of 435 or 1630 quadrilaterals.
//   gmsh -2 panel.geo -o panel.msh
//   gmsh -2 panel.geo -setnumber notch 5 -setnumber ligament 30 -setnumber half 20 -o panel-fine.msh
DefineConstant[notch = 3, ligament = 15, half = 10];

x[] = {0, 25, 175, 200};
y[] = {0, 97.5, 102.5, 200};
across[] = {notch, ligament, notch};
up[] = {half, 1, half};
For i In {0:3}
  For j In {0:3}
    Point(1 + i + 4 * j) = {x[i], y[j], 0};
  EndFor
EndFor
// Lines 100 + p run to the right from the point p, and lines 200 + p upwards.
For i In {0:2}
  For j In {0:3}
    p = 1 + i + 4 * j;
    Line(100 + p) = {p, p + 1};
    Transfinite Curve{100 + p} = across[i] + 1;
    p = 1 + j + 4 * i;
    Line(200 + p) = {p, p + 4};
    Transfinite Curve{200 + p} = up[i] + 1;
  EndFor
EndFor
For i In {0:2}
  For j In {0:2}
    p = 1 + i + 4 * j;
    If (j != 1 || i == 1)
      Curve Loop(p) = {100 + p, 201 + p, -(104 + p), -(200 + p)};
      Plane Surface(p) = {p};
    EndIf
  EndFor
EndFor
Transfinite Surface{:};
Recombine Surface{:};

Physical Surface("panel") = {Surface{:}};
// Each L-shaped frame is glued to one end and to half of a side.
Physical Curve("upper_frame") = {113:115, 209};
Physical Curve("lower_frame") = {101:103, 204};
