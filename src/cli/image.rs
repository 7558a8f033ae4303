//! The options for inputs that are 3D images.

use super::values;
use crate::api::{ImageSettings, Selection, Stack};

#[derive(clap::Args)]
pub struct Image {
    /// Only these labels of an image, by number or name; all takes any image of whole numbers for labels
    ///
    /// By default a mask or label image gives a closed surface for each label but 0.
    #[arg(long, value_name = "A,B|all", value_delimiter = ',', allow_negative_numbers = true, help_heading = "Images")]
    label: Vec<String>,

    /// The surface where a grey image has this value; higher is inside [default: from its histogram]
    #[arg(long, value_name = "X", allow_negative_numbers = true, conflicts_with = "label", help_heading = "Images")]
    #[arg(value_parser = values::finite)]
    level: Option<f64>,

    /// The voxel size, in place of the file's own
    #[arg(long, value_name = "X[,Y,Z]", value_parser = spacing, help_heading = "Images")]
    spacing: Option<[f64; 3]>,

    /// The time point of a series, counted from 1
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = "Images")]
    frame: Option<usize>,

    /// The channel of an image that has several, counted from 1
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = "Images")]
    channel: Option<usize>,
}

impl Image {
    pub fn settings(&self) -> ImageSettings {
        let selection = match (&self.label[..], self.level) {
            ([], None) => Selection::Auto,
            ([], Some(level)) => Selection::Level(level),
            ([only], _) if only == "all" => Selection::AllLabels,
            (labels, _) => Selection::Labels(labels.to_vec()),
        };
        ImageSettings { selection, spacing: self.spacing, stack: Stack { frame: self.frame, channel: self.channel } }
    }
}

fn spacing(text: &str) -> Result<[f64; 3], &'static str> {
    let length = |word: &str| word.trim().parse().ok().filter(|length: &f64| length.is_normal() && *length > 0.0);
    match text.split(',').map(length).collect::<Vec<_>>()[..] {
        [Some(all)] => Ok([all; 3]),
        [Some(x), Some(y), Some(z)] => Ok([x, y, z]),
        _ => Err("expected one length above 0, or three with commas between, such as 0.2,0.2,1"),
    }
}
