//! Text as editors and other systems save it gives the same mesh as a clean file.

use super::*;

fn texts() -> impl Iterator<Item = (Format, String)> {
    let positions = vec![[0.5, 0.0, -0.25], [1.0, 0.0, 0.5], [1.0, 1.5, 0.0], [0.0, 1.0, 0.0]];
    let original = Mesh::new(positions, vec![[0, 1, 2], [0, 2, 3]]).unwrap();
    let text = move |format| String::from_utf8(encoded(&original, &Results::default(), format, true).0).unwrap();
    forms().filter(|&(_, ascii)| ascii).map(move |(format, _)| (format, text(format)))
}

fn is_xml(format: Format) -> bool {
    matches!(format, Format::Vtp | Format::Gifti)
}

#[track_caller]
fn assert_same(format: Format, clean: &str, saved: impl AsRef<[u8]>, how: &str) {
    let clean = mesh("clean", clean);
    for name in [format!("{how}.{}", format.extension().to_uppercase()), format!("{how} {format}")] {
        let Loaded { mesh, warnings, .. } = loaded(&name, &saved);
        assert_eq!((&mesh.positions, &mesh.polygons, warnings), (&clean.positions, &clean.polygons, vec![]), "{name}");
    }
}

#[test]
fn any_encoding() {
    for (format, text) in texts() {
        for mark in ["", "\u{feff}"] {
            let marked = format!("{mark}{text}");
            assert_same(format, &text, &marked, "UTF-8");
            for big_endian in [false, true] {
                assert_same(format, &text, packed(&marked.encode_utf16().collect::<Vec<_>>(), big_endian), "UTF-16");
                assert_same(
                    format,
                    &text,
                    packed(&marked.chars().map(u32::from).collect::<Vec<_>>(), big_endian),
                    "UTF-32",
                );
            }
        }
        let note: &[u8] = if is_xml(format) { b"\n<!-- Gr\xF6\xDFe -->\n" } else { b"\n# Gr\xF6\xDFe\n" };
        let (first, rest) = text.split_once('\n').unwrap();
        assert_same(format, &text, [first.as_bytes(), note, rest.as_bytes()].concat(), "Latin-1");
    }
}

#[test]
fn any_spacing_and_line_end() {
    for (format, text) in texts() {
        let changes = [
            ("\n", "\r\n"),
            ("\n", "\r"),
            ("\n", "\r\r\n"),
            ("\n", "\n\n"),
            ("\n", "  \n  "),
            (" ", "\t"),
            (" ", "   "),
        ];
        for (old, new) in changes {
            assert_same(format, &text, text.replace(old, new), &format!("{new:?}"));
        }
        assert_same(format, &text, format!("\n\n{}", text.trim_end()), "no last line end");
        assert_same(format, &text, format!("{text}\x1A"), "end-of-file mark");
        if !is_xml(format) {
            assert_same(format, &text, text.replace('\n', " # a note\n"), "comments");
        }
    }
}

#[test]
fn any_spelling_of_a_number() {
    for (format, text) in texts() {
        for half in [".5", "+0.5", "5E-1", "5.e-01", "0.05D+1", "00.500", "0,5", "5,0e-1", "0,500"] {
            assert_same(format, &text, text.replace("0.5", half), half);
        }
        let with_commas = text.replace("0.5", "0,500").replace("0.25", "0,250").replace("1.5", "1,500");
        assert_same(format, &text, with_commas, "three decimals");
        refused("minus", text.replace("-0.25", "\u{2212}0.25"), "its minus sign must be `-`");
    }
}

#[test]
fn any_letter_case() {
    for (format, text) in texts().filter(|&(format, _)| !is_xml(format)) {
        assert_same(format, &text, text.to_uppercase(), "upper case");
        assert_same(format, &text, text.to_lowercase(), "lower case");
    }
}

#[test]
fn gzip_in_several_members_with_padding() {
    for (format, text) in texts() {
        let (head, tail) = text.as_bytes().split_at(20);
        assert_same(format, &text, [gzip(head), vec![0; 3], gzip(tail), vec![0; 512]].concat(), "padded");
        refused(
            "a.gz",
            [gzip(text.as_bytes()), b"more".into()].concat(),
            "its last 4 bytes are neither gzip nor padding",
        );
    }
}

#[test]
fn what_is_no_mesh_is_named() {
    refused("a.obj", " \n", "the file is empty");
    refused("a.ply", "version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 9\n", "Git LFS pointer");
    refused("notes.txt", "shopping list\n", "unknown format");
    refused("a.ply.gz", &gzip(ply::RICH.as_bytes())[..40], "cannot unpack gzip");
}
