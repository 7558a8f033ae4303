//! A program as it was written against the released library. It must go on compiling and working as it is.

use std::collections::BTreeMap;

use surfcurv::{
    Annotated, Choice, Cleaning, Creases, Curvature, CurvatureDetails, CurvatureMethod, CurvatureSettings, Doubt,
    Encoding, Error, ErrorKind, Estimate, Fields, Format, GenerateSettings, ImageSettings, Info, Labels, Length, Mesh,
    Model, NormalsDetails, NormalsSettings, Operators, Quantity, RefineSettings, Refined, RemeshSettings, Remeshed,
    Report, Shape, Site, SmoothSettings, Smoothed, Table, Volume, Voxel,
};

use crate::scratch::Scratch;

fn ball() -> Result<Model, Error> {
    let mut settings = GenerateSettings::default();
    settings.vertices = 200;
    settings.check(Shape::Sphere { radius: 2.0 })?;
    let mut cleaning = Cleaning::default();
    cleaning.creases = Creases::None;
    cleaning.check()?;
    Model::new(surfcurv::generate(Shape::Sphere { radius: 2.0 }, &settings)?.mesh, &cleaning)
}

#[test]
fn the_methods_of_a_model_return_their_own_results() -> Result<(), Error> {
    let mut settings = CurvatureSettings::default();
    settings.method = CurvatureMethod::from_name("paper").unwrap();
    settings.fields.push(Quantity::Area);
    settings.labels = Some(Labels::on_vertices(vec![Some(1); 200], BTreeMap::new()));
    settings.check()?;
    let estimate: Estimate<CurvatureDetails> = Model::curvatures(ball()?, &settings)?;
    let (warnings, doubts): (&Vec<String>, &Vec<Doubt>) = (&estimate.report.warnings, &estimate.report.doubts);
    assert!(warnings.is_empty() && doubts.is_empty() && estimate.at == Site::Vertices);
    let mut table = Table::default();
    table.add("ball", &estimate.report);
    assert!(table.to_string().contains("\nball,1,,200,"));
    let (mesh, fields): (Mesh, Fields) = (estimate.mesh, estimate.fields);
    assert!(fields.has(Quantity::Area) && fields.mean_curvature.unwrap().iter().all(|mean| (mean - 0.5).abs() < 0.1));

    let normals: Estimate<NormalsDetails> = ball()?.normals(&NormalsSettings::default())?;
    assert_eq!(normals.fields.normals, Some(surfcurv::normals(&mesh)?));
    let at_vertices: Vec<Curvature> = surfcurv::curvatures(&mesh)?;
    assert_eq!(at_vertices.len(), 200);

    let mut settings = RefineSettings::default();
    settings.tolerance = Some(Length::Absolute(5e-3));
    let refined: Refined = ball()?.refine(&settings)?;
    assert!(refined.reached && refined.mean_square <= 5e-3 && refined.normals.len() == refined.mesh.positions().len());
    assert_eq!([refined.indicator.len(), refined.angles().len()], [refined.mesh.face_count(); 2]);
    assert_eq!(surfcurv::refine(&mesh, 5e-3, 100_000)?.indicator, refined.indicator);

    let mut settings = RemeshSettings::default();
    settings.faces = Some(100);
    let remeshed: Remeshed = ball()?.remesh(&settings)?;
    assert_eq!(remeshed.normals.len(), remeshed.report.details.output_vertices);
    let smoothed: Smoothed = ball()?.smooth(&SmoothSettings::default())?;
    assert_eq!([smoothed.displacement.len(), smoothed.normals.len()], [200; 2]);
    let (info, operators): (Report<Info>, Operators) = (ball()?.info(), ball()?.operators());
    assert!(info.details.closed && operators.mass.rows() == 200);

    let scratch = Scratch::new();
    let results: [(Annotated, &str); 4] = [
        (normals.into(), "flags"),
        (refined.into(), "indicator"),
        (remeshed.into(), "nx"),
        (smoothed.into(), "displacement"),
    ];
    for (result, field) in results {
        let warnings: Vec<String> = result.write(scratch.path("out.ply"), Format::Ply, Encoding::Text)?;
        assert!(warnings.is_empty() && scratch.text("out.ply").contains(&format!(" {field}\n")));
    }
    Ok(())
}

#[test]
fn files_and_images_give_warnings_in_words() -> Result<(), Error> {
    fn surface<T: Voxel>(voxels: &[T]) -> Result<Mesh, Error> {
        Volume::new([2; 3], voxels)?.surface(&ImageSettings::default())
    }
    let cut = surface(&[1u8, 1, 1, 1, 0, 0, 0, 0])?;
    let warnings: &Vec<String> = &cut.image().unwrap().warnings;
    assert!(warnings[0].starts_with("the image's edge cuts"));
    assert_eq!(surface(&[0.0f32; 8]).unwrap_err().kind(), ErrorKind::Unusable);

    let mut image = ImageSettings::default();
    image.spacing = Some([1.0; 3]);
    image.check()?;
    let (mesh, warnings): (Mesh, Vec<String>) = Mesh::read_with("data/coarse_torus.ply", &image)?;
    assert!(warnings[0].contains("--spacing") && Mesh::read_with_warnings("data/coarse_torus.ply")?.1.is_empty());
    let scratch = Scratch::new();
    let warnings: Vec<String> = mesh.write(scratch.path("out.ply"), Format::Ply)?;
    assert!(warnings.is_empty());
    Ok(())
}
