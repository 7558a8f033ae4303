//! The surface of an image as bytes, so that another process can take it up with all that it knows.
//!
//! This is for Python's `pickle`. It is no file format: only the version that wrote it is sure to read it.

use serde::{Deserialize, Serialize};

use crate::doubt::{Doubt, Topic};
use crate::error::{Error, ErrorKind, require};
use crate::io;
use crate::mesh::{Labels, Mesh, Provenance};
use crate::message::{Message, interned, message};
use crate::warning::{Warning, WarningKind};

#[derive(Serialize, Deserialize)]
struct Snapshot {
    positions: Vec<[f64; 3]>,
    triangles: Vec<[u32; 3]>,
    labels: Option<Vec<i64>>,
    #[serde(default)]
    neighbours: Option<Vec<i64>>,
    space: Option<String>,
    /// The thickness and the doubtful places of a mid-surface.
    #[serde(default)]
    sheets: Option<(Vec<f64>, Vec<bool>)>,
    /// Without its warnings.
    provenance: Provenance,
    warnings: Vec<StoredWarning>,
}

#[derive(Serialize, Deserialize)]
enum StoredWarning {
    Plain { kind: String, message: Message },
    Doubt { about: Topic, taken: String, unless: String, setting: crate::message::Setting },
}

impl Mesh {
    #[doc(hidden)]
    pub fn to_snapshot(&self) -> Result<Vec<u8>, Error> {
        let stored = |warning: &Warning| match warning.doubt.clone() {
            Some(Doubt { about, taken, unless, setting, .. }) => {
                StoredWarning::Doubt { about, taken, unless: unless.to_owned(), setting }
            }
            None => StoredWarning::Plain { kind: warning.kind.name().to_owned(), message: warning.message.clone() },
        };
        let snapshot = Snapshot {
            positions: self.positions.clone(),
            triangles: self.triangles().into_owned(),
            labels: self.regions(None).map(|labels| labels.values.iter().flatten().copied().collect()),
            neighbours: self.neighbours(),
            sheets: self.thickness().zip(self.doubtful_places()),
            space: io::space_of(self).map(str::to_owned),
            provenance: (*self.provenance).clone(),
            warnings: self.image_warnings().iter().map(stored).collect(),
        };
        serde_json::to_vec(&snapshot).map_err(invalid)
    }

    #[doc(hidden)]
    pub fn from_snapshot(bytes: &[u8]) -> Result<Self, Error> {
        let Snapshot { positions, triangles, labels, neighbours, space, sheets, mut provenance, warnings } =
            serde_json::from_slice(bytes).map_err(invalid)?;
        let optional = [provenance.smoothing_lengths.len(), provenance.is_on_cut.len()];
        let mut counts =
            labels.iter().chain(&neighbours).map(Vec::len).chain(optional.into_iter().filter(|&count| count > 0));
        let own_faces = triangles.len().checked_sub(provenance.caps.len());
        let fits = sheets.iter().all(|(thickness, marks)| [thickness.len(), marks.len()] == [positions.len(); 2]);
        require!(
            fits && counts.all(|count| count == positions.len())
                && own_faces.is_some_and(|own| [0, own].contains(&provenance.neighbours.len())),
            "the arrays of the pickled surface do not go together"
        );
        for stored in warnings {
            let warning = match stored {
                StoredWarning::Doubt { about, taken, unless, setting } => {
                    Doubt::new(about, taken, interned(unless), setting).into()
                }
                StoredWarning::Plain { kind, message } => {
                    let known = WarningKind::ALL.iter().find(|known| known.name() == kind);
                    let warning =
                        Warning::new(*known.ok_or_else(|| invalid(format!("unknown warning {kind}")))?, message);
                    provenance.image.iter_mut().for_each(|image| image.warnings.push(warning.to_string()));
                    warning
                }
            };
            provenance.warnings.push(warning);
        }
        let mut mesh = Self { provenance: Box::new(provenance), ..Self::new(positions, triangles)? };
        mesh.vertex_attributes.extend(labels.map(Labels::field));
        neighbours.into_iter().for_each(|neighbours| mesh.set_neighbours(neighbours));
        sheets.into_iter().for_each(|(thickness, marks)| mesh.set_sheet_values(thickness, marks));
        space.iter().for_each(|space| io::mark_space(&mut mesh, space.as_bytes()));
        Ok(mesh)
    }
}

fn invalid(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Unusable, message!("this is no surface that this version of surfcurv pickled: {cause}"))
}
