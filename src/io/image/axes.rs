//! Finds the axes of space in an array that has more, and the frame and the channel among the others.

use super::Request;
use crate::io::error::{Parsed, refuse};
use crate::volume::Voxels;

/// An axis without a name that is no longer than this is not one of space, if there are three others.
const MOST_CHANNELS: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    X,
    Y,
    Z,
    Channel,
    Frame,
}

/// The roles of axes that have no names, the slowest first, as NumPy orders them: the last three of space are z, y and
/// x, a short one among those is of channels, and what comes before them is a series.
pub fn unnamed(lengths: &[usize]) -> Vec<Role> {
    let (mut roles, mut missing) = (vec![Role::Frame; lengths.len()], vec![Role::Z, Role::Y, Role::X]);
    for (axis, &length) in lengths.iter().enumerate().rev() {
        let longer_ones = lengths[..axis].iter().filter(|&&other| other > MOST_CHANNELS.min(length)).count();
        let is_spare = !missing.is_empty() && length <= MOST_CHANNELS && longer_ones >= missing.len();
        roles[axis] = if is_spare { Role::Channel } else { missing.pop().unwrap_or(Role::Frame) };
    }
    roles
}

/// An array whose last axis runs fastest.
pub struct Axes {
    pub lengths: Vec<usize>,
    pub roles: Vec<Role>,
}

impl Axes {
    /// Of all the axes in one role.
    pub fn length(&self, role: Role) -> usize {
        self.of_role(role).map(|axis| self.lengths[axis]).fold(1, usize::saturating_mul)
    }

    /// In numbers.
    pub fn strides(&self) -> Vec<usize> {
        (1..=self.lengths.len())
            .map(|next| self.lengths[next..].iter().copied().fold(1, usize::saturating_mul))
            .collect()
    }

    /// Gives `voxels`, which start at the array's first number, the shape of one frame and channel.
    pub fn select(&self, voxels: &mut Voxels, strides: &[usize], [frame, channel]: [usize; 2]) -> Parsed<()> {
        let stride = |axis: usize| strides[axis] * voxels.scalar.size();
        for (k, role) in [Role::X, Role::Y, Role::Z].into_iter().enumerate() {
            (voxels.size[k], voxels.strides[k]) = match self.of_role(role).collect::<Vec<_>>()[..] {
                [] => (1, stride(0)),
                [axis] => (self.lengths[axis], stride(axis)),
                _ => refuse!("the file names an axis of space twice"),
            };
        }
        for (role, mut index) in [(Role::Frame, frame), (Role::Channel, channel)] {
            for axis in self.of_role(role).rev() {
                voxels.layers[0] += index % self.lengths[axis] * stride(axis);
                index /= self.lengths[axis];
            }
        }
        Ok(())
    }

    fn of_role(&self, role: Role) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.roles.len()).filter(move |&axis| self.roles[axis] == role)
    }
}

impl Request<'_> {
    /// Like [`Request::among`], where the file does not say which are which. Either setting then chooses along a lone axis.
    pub(super) fn among_unnamed(self, frames: usize, channels: usize) -> Parsed<[usize; 2]> {
        let is_swapped = match self {
            Self { frame: None, channel: Some(_), .. } => channels == 1 && frames > 1,
            Self { frame: Some(_), channel: None, .. } => frames == 1 && channels > 1,
            _ => false,
        };
        if is_swapped { self.among(channels, frames).map(|[a, b]| [b, a]) } else { self.among(frames, channels) }
    }
}
