// A cylinder of diameter 150 and length 75 along z, with two flats of width 24 for the bearing strips.
// gmsh -3 cylinder.geo; for the coarse mesh add -setnumber size 16.
DefineConstant[ size = 7.6 ];
radius = 75; half = 12; height = Sqrt(radius^2 - half^2);
Point(1) = {0, 0, 0};
Point(2) = {half, -height, 0}; Point(3) = {half, height, 0};
Point(4) = {-half, height, 0}; Point(5) = {-half, -height, 0};
Point(6) = {radius, 0, 0}; Point(7) = {-radius, 0, 0};
Circle(1) = {2, 1, 6}; Circle(2) = {6, 1, 3}; Line(3) = {3, 4};
Circle(4) = {4, 1, 7}; Circle(5) = {7, 1, 5}; Line(6) = {5, 2};
Curve Loop(1) = {1:6}; Plane Surface(1) = {1};
made[] = Extrude {0, 0, 75} { Surface{1}; };
Physical Volume("concrete") = {made[1]};
Physical Surface("top") = {made[4]};
Physical Surface("bottom") = {made[7]};
Mesh.MeshSizeMin = size; Mesh.MeshSizeMax = size;
