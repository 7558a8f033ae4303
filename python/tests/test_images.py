"""Images, regions, tables and smoothing, against closed forms."""

import math
import pickle
from xml.etree import ElementTree

import numpy as np
import pytest

import surfcurv


def distances(shape, centre, spacing=(1, 1, 1)):
    return np.linalg.norm(np.moveaxis(np.indices(shape), 0, -1) * spacing - centre, axis=-1)


@pytest.mark.parametrize("kind", [bool, "u1", ">i2", "i8", "f2", "f4"])
def test_a_mask_of_any_type_gives_its_ball(kind):
    centre, spacing = (14.2, 13.1, 15.3), (1, 1, 2)
    mask = (distances((30, 28, 16), centre, spacing) < 11).astype(kind)
    ball = surfcurv.surface(mask, spacing=spacing)
    assert np.linalg.norm(ball.vertices - centre, axis=1) == pytest.approx(11, abs=0.3)
    assert set(ball.labels) == {1}
    (region,) = surfcurv.curvature(ball).report["by_label"]
    assert region["volume"] == pytest.approx(2 * np.count_nonzero(mask), rel=1e-3)


def test_a_mirrored_affine_and_a_cut_leave_the_curvature_right():
    depth = 10 - distances((26, 26, 14), (12.4, 12.7, 2))
    with pytest.warns(surfcurv.MeshWarning, match="edge cuts"):
        dome = surfcurv.surface(depth, level=0, affine=np.diag([-2, 2, 2, 1]))
        found = surfcurv.curvature(dome)
    assert dome.labels is None and dome.image["cut_faces"] > 0
    assert found.mean_curvature[found.area > 0] == pytest.approx(1 / 20, rel=0.1)


def test_bad_images_are_refused(cell):
    with pytest.raises(ValueError, match="three axes"):
        surfcurv.surface(np.ones((4, 4)))
    with pytest.raises(ValueError, match="empty"):
        surfcurv.surface(np.zeros((4, 4, 4)))
    with pytest.raises(ValueError, match="1 ring, 2 vesicle"):
        surfcurv.read(cell, label="nucleus")
    with pytest.raises(TypeError, match="faces"):
        surfcurv.curvature(np.eye(3))


def test_a_table_has_a_row_and_a_curve_for_each_region(cell, tmp_path):
    table, ball = surfcurv.Table(), surfcurv.generate("sphere:20")
    table.add("cell", surfcurv.read(cell))
    table.add("ball", ball.vertices, ball.faces, labels=ball.vertices[:, 2] > 0)
    with pytest.raises(ValueError, match="3 labels"):
        table.add("wrong", ball, labels=[1, 2, 3])
    assert [(row["input"], row["label"], row["name"]) for row in table.rows] == [
        ("cell", 1, "ring"),
        ("cell", 2, "vesicle"),
        ("ball", 0, None),
        ("ball", 1, None),
    ]
    assert table.rows[1]["volume"] == pytest.approx(4 / 3 * math.pi * 25**3, rel=0.01)
    assert table.rows[2]["volume"] is None
    histogram = table.histogram("H")
    assert histogram.edges[histogram.densities[3].argmax()] == pytest.approx(1 / 20, abs=1e-3)
    table.write(tmp_path / "table.csv")
    table.draw(tmp_path / "H.svg")
    assert len((tmp_path / "table.csv").read_text().splitlines()) == 5
    assert "cell: vesicle" in "".join(ElementTree.parse(tmp_path / "H.svg").getroot().itertext())


def test_smoothing_brings_a_noisy_ball_back():
    noisy = surfcurv.generate("sphere:1", noise=0.1, vertices=4000)
    smoothed = surfcurv.smooth(noisy.vertices, noisy.faces)
    before, after = (np.std(np.linalg.norm(mesh.vertices, axis=1)) for mesh in (noisy, smoothed))
    assert after < 0.3 * before and np.array_equal(smoothed.faces, noisy.faces)
    assert smoothed.displacement == pytest.approx(np.linalg.norm(smoothed.vertices - noisy.vertices, axis=1))


def test_a_mid_surface_has_a_thickness_and_a_distance_to_its_neighbours():
    radii = np.linalg.norm(np.indices((40, 40, 40)) - 19.3, axis=0)
    sheets = surfcurv.surface((abs(radii - 10) < 1.5) + 2 * (abs(radii - 16) < 1.5), mid_surface=True)
    assert np.median(sheets.thickness) == pytest.approx(3, rel=0.05)
    inner = sheets.labels == 1
    for neighbour in (2, surfcurv.surface(radii < 16)):
        result = surfcurv.curvature(pickle.loads(pickle.dumps(sheets)), distance_to=neighbour)
        assert np.allclose(result.distance[inner], 6, atol=0.25) and np.allclose(result.thickness, sheets.thickness)


def double_bubble():
    """Two soap bubbles of radius 12, whose walls meet at 120 degrees."""
    left, right = (distances((42, 30, 30), (x, 14.3, 14.6)) for x in (14.4, 26.4))
    return np.where(np.minimum(left, right) < 12, 1 + (right < left), 0)


def test_walls_and_junctions_survive_pickling(tmp_path):
    walls = pickle.loads(pickle.dumps(surfcurv.surface(double_bubble(), interfaces=True)))
    assert set(zip(walls.labels, walls.neighbours, strict=True)) == {(1, 0), (2, 0), (2, 1)}
    assert walls.junctions[0]["angles"] == pytest.approx([120] * 3, abs=3)
    table = surfcurv.Table()
    table.add("bubbles", walls)
    assert [row["mean_curvature_mean"] for row in table.rows] == pytest.approx([1 / 12, 1 / 12, 0], abs=0.004)
    assert table.junctions[0]["length"] == pytest.approx(2 * math.pi * 12 * math.sin(math.pi / 3), rel=0.03)
    table.write_junctions(tmp_path / "angles.csv")
    assert (tmp_path / "angles.csv").read_text().splitlines()[1].startswith("bubbles,0,1,2,")


def test_all_frames_share_one_smoothing(tmp_path):
    np.save(tmp_path / "film.npy", [distances((30, 30, 30), 14.4) < radius for radius in (7, 10, 13)])
    frames = surfcurv.read(tmp_path / "film.npy", frame="all", spacing=1)
    assert [surface.image["frame"] for surface in frames] == [1, 2, 3]
    assert np.ptp([surface.image["smoothing_length"] for surface in frames]) < 1e-9
