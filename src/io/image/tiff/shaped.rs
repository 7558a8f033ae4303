//! tifffile's description: the shape of the array that it wrote, the slowest axis first, and perhaps the axes' names.

use super::description::{AXES, Description};
use super::pixels::Form;
pub use crate::io::image::axes::Role;
use crate::io::image::axes::{self, Axes};

/// Nothing unless the shape fits the pages. Programs that crop or resize a stack leave the description as it was.
pub fn describe(text: &str, form: Form, first: usize) -> Option<Description> {
    let json: serde_json::Value = serde_json::from_str(text).ok()?;
    let shape = json["shape"].as_array()?.iter().map(|length| usize::try_from(length.as_u64()?).ok());
    let shape: Vec<usize> = shape.collect::<Option<_>>()?;
    let names = json["axes"].as_str().map(str::to_ascii_uppercase).filter(|names| names.len() == shape.len());
    let names = names.unwrap_or_default().chars().chain(std::iter::repeat('?')).take(shape.len()).collect::<Vec<_>>();
    let (lengths, names): (Vec<usize>, Vec<char>) = shape.into_iter().zip(names).filter(|axis| axis.0 != 1).unzip();
    let is_named = ['X', 'Y', 'Z'].iter().all(|name| names.contains(name));
    let roles = if is_named { names.iter().map(|&name| role(name)).collect() } else { guessed(&lengths, &names, form) };

    let leading = lengths.len().checked_sub(2 + usize::from(form.samples > 1))?;
    let of_page: usize = lengths[leading..].iter().copied().fold(1, usize::saturating_mul);
    if of_page != form.width.saturating_mul(form.height).saturating_mul(form.samples) {
        return None;
    }
    let of_pages = |role: Role| [Role::Channel, Role::Z, Role::Frame].iter().position(|&own| own == role);
    let in_space = |role: &&Role| **role != Role::Channel;
    if !roles[leading..].iter().filter(in_space).eq(&[Role::Y, Role::X]) {
        let pages = lengths[..leading].iter().copied().fold(1, usize::saturating_mul);
        let array = Some(Axes { lengths, roles });
        return Some(Description { array, is_named, ..Description::in_order(first, [1, pages, 1], "CZT") });
    }
    let (mut counts, mut order) = ([1usize; 3], String::new());
    for axis in (0..leading).rev() {
        let kind = of_pages(roles[axis])?;
        counts[kind] = counts[kind].saturating_mul(lengths[axis]);
        order.push(AXES[kind]);
    }
    Some(Description { is_named, ..Description::in_order(first, counts, &order) })
}

fn role(name: char) -> Role {
    match name {
        'X' => Role::X,
        'Y' => Role::Y,
        'Z' => Role::Z,
        'C' | 'S' => Role::Channel,
        _ => Role::Frame,
    }
}

/// By their lengths, apart from the axes that are named for channels or for time, and that of a pixel's samples.
fn guessed(lengths: &[usize], names: &[char], form: Form) -> Vec<Role> {
    let mut known: Vec<Option<Role>> = names.iter().map(|&name| "CST".contains(name).then(|| role(name))).collect();
    match &mut known[..] {
        _ if form.samples == 1 => {}
        [.., last] if lengths.last() == Some(&form.samples) => *last = Some(Role::Channel),
        // With no axis before them, these are three or four slices that tifffile took for planes of colour.
        [.., _, planes, _, _] => *planes = Some(Role::Channel),
        _ => {}
    }
    let open: Vec<usize> = lengths.iter().zip(&known).filter(|(_, role)| role.is_none()).map(|axis| *axis.0).collect();
    let mut guesses = axes::unnamed(&open).into_iter();
    known.into_iter().map(|role| role.or_else(|| guesses.next()).unwrap_or(Role::Frame)).collect()
}
