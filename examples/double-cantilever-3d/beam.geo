// Two arms, 50 x 1.5 x 2 mm each, in quadratic hexahedra or tetrahedra.
//   gmsh -3 beam.geo -o beam.msh
//   gmsh -3 beam.geo -setnumber bricks 0 -o beam-tetrahedra.msh
DefineConstant[bricks = 1];

Point(1) = {0, 0, -1.5};
edge[] = Extrude{0, 0, 3}{Point{1}; Layers{2};};
If (bricks)
  end[] = Extrude{0, 2, 0}{Curve{edge[1]}; Layers{1}; Recombine;};
  beam[] = Extrude{50, 0, 0}{Surface{end[1]}; Layers{50}; Recombine;};
Else
  end[] = Extrude{0, 2, 0}{Curve{edge[1]}; Layers{1};};
  beam[] = Extrude{50, 0, 0}{Surface{end[1]}; Layers{50};};
EndIf
Physical Volume("beam") = {beam[1]};
Mesh.ElementOrder = 2;
Mesh.SecondOrderIncomplete = 1;
