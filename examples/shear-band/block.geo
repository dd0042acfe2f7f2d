// A block 1 wide and 3 high in quadrilaterals: gmsh -2 block.geo. For hexahedra, 0.2 deep, add -3 -setnumber solid 1.
DefineConstant[ solid = 0 ];
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {1, 3, 0}; Point(4) = {0, 3, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Mesh.MeshSizeMax = 0.125; Recombine Surface{1};
If (solid)
  Extrude {0, 0, 0.2} { Surface{1}; Layers{2}; Recombine; }
  Physical Volume("soil") = {1};
Else
  Physical Surface("soil") = {1};
EndIf
