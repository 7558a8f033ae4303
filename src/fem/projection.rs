//! The system `M + J`, ready for any number of loads.

use super::clusters::Clusters;
use super::coarse::CoarseMatrix;
use super::stabilised_mass::StabilisedMass;
use crate::Vec3;
use crate::parallel::tabulate;
use crate::solve::{Conditioning, Lanes, NotConverged, Solver};
use crate::timing::stage;

pub struct Projection<'a>(Level<'a>);

enum Level<'a> {
    Fine(Solver<StabilisedMass<'a>>),
    Coarse(Solver<CoarseMatrix<'a>>, &'a Clusters, &'a [Vec3]),
}

impl<'a> Projection<'a> {
    pub fn new(matrix: StabilisedMass<'a>, conditioning: Conditioning) -> Result<Self, NotConverged> {
        Ok(Self(Level::Fine(stage("assembly", || Solver::new(matrix, conditioning))?)))
    }

    /// Solves on the clusters alone, which suits `lengths` that span several edges.
    pub fn coarse(clusters: &'a Clusters, positions: &'a [Vec3], lengths: &[f64]) -> Result<Self, NotConverged> {
        let solver = stage("assembly", || Solver::new(CoarseMatrix::new(clusters, lengths), Conditioning::Mild))?;
        Ok(Self(Level::Coarse(solver, clusters, positions)))
    }

    /// The system of another smoothing of the same mesh, which takes less time to set up than a new one. `jump` is that
    /// of `lengths`.
    pub fn replace(self, matrix: StabilisedMass<'a>, lengths: &[f64]) -> Result<Self, NotConverged> {
        let replace = || match self.0 {
            Level::Fine(solver) => solver.replace(matrix).map(Level::Fine),
            Level::Coarse(solver, clusters, positions) => {
                Ok(Level::Coarse(solver.replace(CoarseMatrix::new(clusters, lengths))?, clusters, positions))
            }
        };
        stage("assembly", replace).map(Self)
    }

    /// Improves `field` until its root-mean-square error is within `tolerance`.
    pub fn improve<const N: usize>(
        &mut self,
        load: &[Lanes<N>],
        field: &mut [Lanes<N>],
        tolerance: Lanes<N>,
    ) -> Result<(), NotConverged> {
        stage("solving", || match &mut self.0 {
            Level::Fine(solver) => solver.improve(load, field, tolerance),
            Level::Coarse(solver, clusters, positions) => solve_coarsely(solver, clusters, load, tolerance)
                .map(|values| clusters.prolong(positions, &values, field, |entry, value| *entry = value)),
        })
    }

    /// Like [`Self::improve`], but keeps the `guess`, and holds no more memory than it must.
    pub fn project<const N: usize>(
        &mut self,
        mut load: Vec<Lanes<N>>,
        guess: &[Lanes<N>],
        tolerance: Lanes<N>,
    ) -> Result<Vec<Lanes<N>>, NotConverged> {
        let Level::Coarse(solver, clusters, positions) = &mut self.0 else {
            let mut field = tabulate(guess.len(), |node| guess[node]);
            return self.improve(&load, &mut field, tolerance).map(|()| field);
        };
        stage("solving", || {
            let values = solve_coarsely(solver, clusters, &load, tolerance)?;
            clusters.prolong(positions, &values, &mut load, |entry, value| *entry = value);
            Ok(load)
        })
    }

    /// Adds the projection of `load` to `field`.
    pub fn add<const N: usize>(
        &mut self,
        load: &[Lanes<N>],
        field: &mut [Lanes<N>],
        tolerance: Lanes<N>,
    ) -> Result<(), NotConverged> {
        stage("solving", || match &mut self.0 {
            Level::Fine(solver) => solver.add(load, field, tolerance),
            Level::Coarse(solver, clusters, positions) => solve_coarsely(solver, clusters, load, tolerance)
                .map(|values| clusters.prolong(positions, &values, field, |entry, value| *entry += value)),
        })
    }

    pub fn iterations(&self) -> usize {
        match &self.0 {
            Level::Fine(solver) => solver.iterations(),
            Level::Coarse(solver, ..) => solver.iterations(),
        }
    }
}

fn solve_coarsely<const N: usize>(
    solver: &mut Solver<CoarseMatrix>,
    clusters: &Clusters,
    load: &[Lanes<N>],
    tolerance: Lanes<N>,
) -> Result<Vec<Lanes<N>>, NotConverged> {
    let load = clusters.restrict(|node| load[node]);
    let mut values = tabulate(load.len(), |cluster| load[cluster] / clusters.masses[cluster]);
    solver.improve(&load, &mut values, tolerance).map(|()| values)
}
