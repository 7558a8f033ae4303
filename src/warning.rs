//! What the user should hear of a call that succeeded, in a form that a program can match on.

use std::fmt::{self, Display};

use serde::{Serialize, Serializer};

use crate::doubt::{Doubt, Topic};
use crate::message::{Message, Setting};

/// One thing that was repaired, guessed, missed or lost. It displays as the command prints it.
///
/// ```
/// use surfcurv::{Model, RefineSettings, WarningKind};
///
/// let mut settings = RefineSettings::default();
/// settings.max_faces = 1000;
/// let report = Model::read("data/coarse_torus.ply", &Default::default())?.run(&settings)?.report;
/// let missed = report.warning(WarningKind::MissedTolerance).unwrap();
/// assert_eq!(missed.setting().unwrap().name, "max_faces");
/// # Ok::<(), surfcurv::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Warning {
    /// What happened.
    pub kind: WarningKind,
    /// The same in words, with its figures.
    pub message: Message,
    /// The choice in question, if the kind is [`WarningKind::Doubt`].
    pub doubt: Option<Doubt>,
}

impl Warning {
    pub(crate) fn new(kind: WarningKind, message: Message) -> Self {
        Self { kind, message, doubt: None }
    }

    pub(crate) fn is_doubt_about(&self, topic: Topic) -> bool {
        self.doubt.as_ref().is_some_and(|doubt| doubt.about == topic)
    }

    /// The setting that would change the outcome, if there is one. A message ends on it.
    pub fn setting(&self) -> Option<&Setting> {
        self.message.settings().last()
    }
}

impl From<Doubt> for Warning {
    fn from(doubt: Doubt) -> Self {
        Self { kind: WarningKind::Doubt, message: doubt.message(), doubt: Some(doubt) }
    }
}

impl Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message.with_flags())
    }
}

/// Each warning as the command prints it.
pub(crate) fn in_words(warnings: &[Warning]) -> Vec<String> {
    warnings.iter().map(ToString::to_string).collect()
}

/// A [`Warning`] of a kind, with the arguments of [`message!`](crate::message::message).
macro_rules! warning {
    ($kind:ident, $($message:tt)+) => {
        $crate::warning::Warning::new($crate::warning::WarningKind::$kind, $crate::message::message!($($message)+))
    };
}
pub(crate) use warning;

/// A group of [kinds](WarningKind) that a program is likely to treat alike. Python has a class for each.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum WarningFamily {
    /// The input was incomplete, or was not read in full.
    Input,
    /// Cleaning changed or ignored a part of the mesh.
    Repair,
    /// An automatic choice could well have gone the other way.
    Doubt,
    /// A tolerance or a limit was missed.
    Limit,
    /// The result has a flaw.
    Result,
    /// The file cannot hold all of the result.
    Output,
}

macro_rules! kinds {
    ($($family:ident { $(#[doc = $meaning:literal] $kind:ident = $name:literal,)+ })+) => {
        /// What a [`Warning`] is about. It serialises to its name.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum WarningKind {
            $($(#[doc = $meaning] $kind,)+)+
        }

        impl WarningKind {
            /// Every kind.
            pub const ALL: &[Self] = &[$($(Self::$kind,)+)+];

            /// Its name in the JSON report and in Python.
            pub fn name(self) -> &'static str {
                match self {
                    $($(Self::$kind => $name,)+)+
                }
            }

            /// The group that it is in.
            pub fn family(self) -> WarningFamily {
                match self {
                    $($(Self::$kind)|+ => WarningFamily::$family,)+
                }
            }
        }
    };
}

kinds! {
    Input {
        /// A part of the file was not read.
        SkippedData = "skipped_data",
        /// The file is ambiguous or contradicts itself, and one reading was taken.
        AmbiguousFile = "ambiguous_file",
        /// The file lacks its end.
        TruncatedFile = "truncated_file",
        /// A setting does not apply to this input.
        IgnoredSetting = "ignored_setting",
        /// The image does not give its voxel size.
        MissingSpacing = "missing_spacing",
        /// The image names segments that no voxel has.
        EmptySegments = "empty_segments",
        /// The image's edge cuts an object.
        CutByImage = "cut_by_image",
        /// A label is not a single thin sheet, in part or as a whole.
        NoSheet = "no_sheet",
        /// Walls or junctions were asked for, and no labels touch.
        NoContacts = "no_contacts",
        /// The given normals are those of the flat faces.
        FlatNormals = "flat_normals",
        /// The mesh should be smoothed first.
        NoisyInput = "noisy_input",
        /// The mesh does not lie on the surface that it is projected onto.
        OffTarget = "off_target",
    }
    Repair {
        /// Faces were turned over.
        ReversedFaces = "reversed_faces",
        /// The surface cannot be oriented.
        OneSided = "one_sided",
        /// Neighbouring faces disagree on which side is out, and were left so.
        InconsistentWinding = "inconsistent_winding",
        /// The surface was cut along edges with more than two faces.
        NonManifoldEdges = "nonmanifold_edges",
        /// Faces without area were ignored.
        DegenerateFaces = "degenerate_faces",
        /// Repeated faces were ignored.
        RepeatedFaces = "repeated_faces",
        /// No face uses some vertices.
        UnusedVertices = "unused_vertices",
        /// Given normals were turned round.
        ReversedNormals = "reversed_normals",
        /// Given normals were missing, and were estimated.
        MissingNormals = "missing_normals",
        /// The result keeps faces as they were wound, although cleaning turned them over.
        KeptWinding = "kept_winding",
    }
    Doubt {
        /// See [`Warning::doubt`].
        Doubt = "doubt",
    }
    Limit {
        /// The result misses the tolerance.
        MissedTolerance = "missed_tolerance",
        /// An edge is longer than was allowed.
        MissedEdgeLength = "missed_edge_length",
        /// A limit on the number of faces was reached or exceeded.
        FaceLimit = "face_limit",
    }
    Result {
        /// Many faces have a small angle.
        PoorAngles = "poor_angles",
        /// Faces pass through others, where the input's did not.
        CrossingFaces = "crossing_faces",
        /// The surface moved so far that its shape is a guess.
        LargeMove = "large_move",
        /// Some vertices are further from the surface of their patch than the tolerance.
        OffPatch = "off_patch",
        /// The result is open where the image's edge cuts it.
        OpenResult = "open_result",
        /// Labels were too small to survive remeshing, or a stride.
        LostLabels = "lost_labels",
        /// No area is left for the statistics.
        NothingMeasured = "nothing_measured",
        /// The method does not compute a field that was asked for.
        NotComputed = "not_computed",
        /// The matrices have empty rows.
        SingularMatrices = "singular_matrices",
    }
    Output {
        /// The format has no place for something.
        DroppedData = "dropped_data",
        /// The format does not allow a name.
        RenamedField = "renamed_field",
        /// The format cannot hold some numbers as they are.
        ChangedValues = "changed_values",
        /// The same content was written in another form, such as triangles for polygons.
        ChangedForm = "changed_form",
        /// The file refers to another that may not be found.
        BrokenLink = "broken_link",
    }
}

impl Serialize for WarningKind {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}
