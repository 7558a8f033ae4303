mod curvatures;
mod jets;
mod large;
mod normals;
mod ripples;
mod search;
mod sweeps;
