// An arch-gravity dam, 20 high and 4 to 12 thick, on a slab of rock. Its upstream face has a radius of 60 about the
// z axis, and faces +x. gmsh -3 dam.geo; for the coarse mesh add -setnumber size 2.1.
DefineConstant[ size = 1.12 ];
turn = 36 * Pi / 180;
radii[] = {60, 60, 56, 48, 68, 68, 42, 42};
heights[] = {0, 20, 20, 0, 0, -8, -8, 0};
For i In {0:7}
  Point(i + 1) = {radii[i] * Cos(turn / 2), -radii[i] * Sin(turn / 2), heights[i], i < 4 ? size : 3 * size};
EndFor
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Line(5) = {1, 5}; Line(6) = {5, 6}; Line(7) = {6, 7}; Line(8) = {7, 8}; Line(9) = {8, 4};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Curve Loop(2) = {5:9, 4}; Plane Surface(2) = {2};
wall[] = Extrude {{0, 0, 1}, {0, 0, 0}, turn} { Surface{1}; };
slab[] = Extrude {{0, 0, 1}, {0, 0, 0}, turn} { Surface{2}; };
Physical Volume("concrete") = {wall[1]};
Physical Volume("rock") = {slab[1]};
Physical Surface("upstream") = {wall[2]};
Physical Surface("clamped") = {1, 2, wall[0], slab[0], slab[4]};
