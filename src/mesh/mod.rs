//! Positions, polygons and attributes, as a file holds them.
