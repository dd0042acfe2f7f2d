// A prism of 1000 x 100 x 100 mm in unstructured tetrahedra.
//   gmsh -3 prism.geo -o prism.msh
//   gmsh -3 prism.geo -setnumber size 45 -setnumber algorithm 6 -o prism-coarse.msh
//   gmsh -3 prism.geo -setnumber size 90 -setnumber hexahedra 1 -o prism-hexes.msh
DefineConstant[size = 33, algorithm = 5, hexahedra = 0, length = 1000];

SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, length, 100, 100};

Physical Volume("prism") = {1};
Physical Surface("left") = {1};
Physical Surface("right") = {2};
Physical Point("on_axis") = {2, 6};   // the corners with y = 0 and z = 0
Physical Point("off_axis") = {4, 8};  // those with y = 100 and z = 0

Mesh.MeshSizeMin = size;
Mesh.MeshSizeMax = size;
Mesh.Algorithm = algorithm;
// Each tetrahedron becomes four badly distorted hexahedra.
Mesh.SubdivisionAlgorithm = 2 * hexahedra;
