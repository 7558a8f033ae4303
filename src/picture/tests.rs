use std::io::Cursor;

use proptest::prelude::*;

use super::plot::{self, Axis, Chart, Series, Stroke};
use super::*;
use crate::shapes::{self, Meshing};
use crate::testing::{SPHERE, seeded};

const SIZE: [u32; 2] = [280, 240];
const WHITE: [u8; 3] = [255; 3];

/// A unit sphere with one field.
fn ball(field: impl Fn(Vec3) -> f64) -> Panel {
    let sample = shapes::generate(SPHERE, Meshing::Irregular, 600, 0.0, 1);
    let values = sample.positions.iter().map(|&position| field(position)).collect();
    Panel {
        normals: sample.positions.clone(),
        positions: sample.positions,
        triangles: sample.triangles,
        fields: vec![Field { name: "f".to_owned(), site: Site::Vertex, kind: Kind::Signed, values, negligible: 0.0 }],
        ..Panel::default()
    }
}

fn from_above() -> Style {
    Style {
        with_shapes: false,
        view: Some(Vec3::z()),
        up: Some(Vec3::y()),
        size: Some(SIZE),
        paint: Paint::Field(0),
        range: None,
        wireframe: false,
    }
}

/// The rows of pixels between the title and the captions.
fn draw(panels: Vec<Panel>, style: &Style) -> Vec<Vec<[u8; 3]>> {
    let bytes = png(&Scene { title: String::new(), panels }, style).unwrap();
    let mut reader = ::png::Decoder::new(Cursor::new(bytes)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut pixels).unwrap();
    assert_eq!(Some([frame.width, frame.height]), style.size);
    pixels.as_chunks().0.chunks(frame.width as usize).take(194).map(<[_]>::to_vec).collect()
}

fn redness([red, _, blue]: [u8; 3]) -> i32 {
    i32::from(red) - i32::from(blue)
}

fn range_of(kind: Kind, values: &[f64], negligible: f64) -> [f64; 2] {
    Scale::new(kind, &scale::weighted_sample(values, &vec![1.0; values.len()]), negligible, None).range()
}

#[test]
fn x_points_right_and_y_up_and_the_near_side_hides_the_far_one() {
    let rightward = draw(vec![ball(|p| p.x)], &from_above());
    assert!(redness(rightward[104][200]) > 40 && redness(rightward[104][80]) < -40);
    let upward = draw(vec![ball(|p| p.y)], &from_above());
    assert!(redness(upward[44][140]) > 40 && redness(upward[164][140]) < -40);
    assert!(redness(draw(vec![ball(|p| p.z)], &from_above())[104][140]) > 40);
}

#[test]
fn a_ball_is_a_whole_smooth_disc_that_fills_the_frame() {
    let rows = draw(vec![ball(|_| 1.0)], &from_above());
    let covered = |row: &Vec<[u8; 3]>| (0..row.len()).filter(|&x| row[x] != WHITE).collect::<Vec<_>>();
    let spans: Vec<_> = rows.iter().map(covered).filter(|span| !span.is_empty()).collect();
    assert!(spans.iter().all(|span| span[span.len() - 1] - span[0] + 1 == span.len()), "it has a hole");
    let width = spans.iter().map(Vec::len).max().unwrap();
    assert!(width > 165 && width.abs_diff(spans.len()) <= 2, "{width} by {}", spans.len());
    let blended = rows.iter().flatten().filter(|pixel| (120..250).contains(&pixel[1])).count();
    assert!(blended > 100, "its outline is not anti-aliased");
}

#[test]
fn the_picture_does_not_depend_on_unit_place_or_unused_vertices() {
    let expected = draw(vec![ball(|p| p.x)], &from_above());
    for scale in [1e-9, 1e9] {
        let mut panel = ball(|p| p.x);
        panel.positions.iter_mut().for_each(|position| *position = position.add_scalar(1e4) * scale);
        panel.positions.push(Vec3::zeros());
        panel.normals.push(Vec3::repeat(f64::NAN));
        panel.fields[0].values.push(1e9);
        let rows = draw(vec![panel], &from_above());
        let (drawn, expected) = (rows.iter().flatten().flatten(), expected.iter().flatten().flatten());
        assert!(drawn.zip(expected).all(|(a, b)| a.abs_diff(*b) <= 2));
    }
}

#[test]
fn the_default_view_avoids_a_flat_base() {
    for dome_side in [-1.0, 1.0] {
        let mut dome = ball(|_| 0.0);
        dome.positions.iter_mut().for_each(|position| position.z = dome_side * (dome_side * position.z).max(0.0));
        let rotation = camera::rotation(
            &Scene { title: String::new(), panels: vec![dome] },
            &Style { view: None, up: None, ..from_above() },
        );
        assert!(rotation[(2, 2)] * dome_side > 0.5);
    }
}

#[test]
fn panels_share_one_scale() {
    let style = Style { size: Some([560, 240]), ..from_above() };
    let rows = draw(vec![ball(|_| 1.0), ball(|_| 0.05)], &style);
    assert!(redness(rows[104][140]) > 80 && redness(rows[104][420]) < 25);
}

#[test]
fn undefined_values_are_grey_and_wires_are_dark() {
    let [red, green, blue] = draw(vec![ball(|_| f64::NAN)], &from_above())[104][140];
    assert!(red == green && green == blue && red < 200);
    let light = |wireframe| -> u64 {
        let rows = draw(vec![ball(|_| 0.0)], &Style { wireframe, ..from_above() });
        rows.iter().flatten().map(|pixel| u64::from(pixel[1])).sum()
    };
    assert!(light(true) < light(false) * 99 / 100);
}

#[test]
fn outliers_and_rounding_errors_do_not_set_the_range() {
    let mut values: Vec<f64> = (0..1000).map(|index| f64::from(index) / 1000.0).collect();
    values.extend([1e12, -1e12, f64::NAN, f64::INFINITY]);
    assert_eq!(range_of(Kind::Signed, &values, 0.0), [-1.0, 1.0]);
    assert_eq!(range_of(Kind::Linear, &values, 0.0), [0.0, 1.0]);
    assert_eq!(range_of(Kind::Signed, &[1e-15, -1e-14], 1e-9), [-1.0, 1.0]);
    let mostly_flat = [vec![1e-15; 999], vec![20.0]].concat();
    assert_eq!(range_of(Kind::Signed, &mostly_flat, 1e-9), [-20.0, 20.0]);
}

#[test]
fn zero_keeps_the_middle_colour_of_a_lopsided_range() {
    let color = |range| Scale::new(Kind::Signed, &[], 0.0, Some(range)).color(0.0);
    assert_eq!(color([-1.0, 3.0]), color([-1.0, 1.0]));
}

#[test]
fn labels_are_round() {
    let labels: Vec<_> = ticks::linear(-0.3, 0.3).into_iter().map(ticks::label).collect();
    assert_eq!(labels, ["−0.3", "−0.2", "−0.1", "0", "0.1", "0.2", "0.3"]);
    let labels: Vec<_> = ticks::logarithmic(1e-6, 0.02).into_iter().map(ticks::label).collect();
    assert_eq!(labels, ["1e−6", "1e−5", "0.0001", "0.001", "0.01"]);
}

#[test]
fn names_stay_text_in_the_page() {
    let name = "</script><!--<b>{data}";
    let mut panel = Panel { caption: name.to_owned(), ..ball(|p| p.x) };
    panel.fields[0].name = name.to_owned();
    let page = html(&Scene { title: name.to_owned(), panels: vec![panel] }, &from_above()).unwrap();
    let data = page.split_once("application/json\">").unwrap().1.split_once('<').unwrap().0;
    let scene: serde_json::Value = serde_json::from_str(data).unwrap();
    assert_eq!([&scene["title"], &scene["fields"][0]["name"], &scene["panels"][0]["caption"]], [name; 3]);
}

#[test]
fn a_plot_leaves_out_the_points_that_its_axes_cannot_show() {
    let points = vec![(0.0, 1.0), (1.0, 2.0), (10.0, f64::NAN), (100.0, -3.0)];
    let series = vec![Series::new("a < b", 0, Stroke::Dots, points)];
    let svg = plot::svg(&[Chart { title: String::new(), x: Axis::Logarithmic("x"), y: Axis::Linear("y"), series }]);
    let (svg, in_legend) = (svg.unwrap(), 2);
    assert_eq!(svg.matches("<circle").count(), 2 + in_legend);
    assert!(svg.contains("a &lt; b"));
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn any_values_get_a_proper_range_with_ticks(
        kind in prop::sample::select(vec![Kind::Signed, Kind::Linear, Kind::Logarithmic]),
        values in prop::collection::vec(prop::sample::select(vec![0.0, 1.0, -1.0, 1.0 + 1e-15, -1.0 - 1e-15, 7.3, f64::NAN]), 0..4),
        power in -100..100,
    ) {
        let values: Vec<f64> = values.iter().map(|value| value * 10f64.powi(power)).collect();
        let scale = Scale::new(kind, &scale::weighted_sample(&values, &[1.0; 4]), 0.0, None);
        let mut labels: Vec<_> = scale.ticks().into_iter().map(ticks::label).collect();
        labels.dedup();
        prop_assert!(scale.low < scale.high && labels.len() >= 2, "{scale:?}");
    }
}
