mod curvatures;
mod normals;
mod search;
mod sweeps;
