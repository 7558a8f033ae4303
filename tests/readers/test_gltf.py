"""The Khronos validator on our GLB files."""

import base64
import json
import subprocess
from pathlib import Path

import numpy as np
import pytest

PIXEL = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8DwHwAFBQIAX8jx0gAAAABJRU5ErkJggg=="
COMPONENTS = {"i1": 5120, "u1": 5121, "i2": 5122, "u2": 5123, "f4": 5126}
SHAPES = {1: "SCALAR", 2: "VEC2", 3: "VEC3", 4: "VEC4", 16: "MAT4"}
CORNERS = np.indices((2, 2, 2)).reshape(3, 8).T
CUBE = [0, 1, 3, 0, 3, 2, 4, 6, 7, 4, 7, 5, 0, 4, 5, 0, 5, 1, 2, 3, 7, 2, 7, 6, 0, 2, 6, 0, 6, 4, 1, 5, 7, 1, 7, 3]
COMMANDS = ["normals", "curvature --colors normal --fields all", "refine --uniform --steps 1"]


def errors(name):
    script = Path(__file__).with_name("validate.cjs")
    return json.loads(subprocess.run(["node", script, name], stdout=subprocess.PIPE, check=True).stdout)


def write_scene(name):
    """A cube with all that a vertex may carry, skinned and animated, and a plain one twice on the GPU."""
    file = {"asset": {"version": "2.0"}, "buffers": [], "bufferViews": [], "accessors": []}

    def add(rows, kind, **more):
        table, index = np.array(rows, kind).reshape(len(rows), -1), len(file["buffers"])
        padding = -table[0].nbytes % 4 // table.itemsize if table.shape[1] > 1 else 0
        data = np.pad(table, [(0, 0), (0, padding)])
        file["buffers"].append(
            {
                "byteLength": data.nbytes,
                "uri": "data:application/gltf-buffer;base64," + base64.b64encode(data.tobytes()).decode(),
            }
        )
        file["bufferViews"].append(
            {"buffer": index, "byteLength": data.nbytes} | ({"byteStride": data[0].nbytes} if padding else {})
        )
        bounds = {"min": table.min(0).tolist(), "max": table.max(0).tolist()}
        shape = {"componentType": COMPONENTS[kind], "count": len(table), "type": SHAPES[table.shape[1]]}
        file["accessors"].append({"bufferView": index} | shape | bounds | more)
        return index

    positions, indices = add(CORNERS * 100, "i2"), add(CUBE, "u2")
    attributes = {
        "POSITION": positions,
        "NORMAL": add([[0, 0, 127]] * 8, "i1", normalized=True),
        "TEXCOORD_0": add(CORNERS[:, :2], "u2"),
        "TEXCOORD_1": add(CORNERS[:, 1:], "i2"),
        "COLOR_0": add(CORNERS * 200, "u1", normalized=True),
        "COLOR_1": add(CORNERS * 900, "u2", normalized=True),
        "JOINTS_0": add([[0, 0, 0, 0]] * 8, "u1"),
        "WEIGHTS_0": add([[255, 0, 0, 0]] * 8, "u1", normalized=True),
    }
    rich = {"attributes": attributes, "indices": indices, "material": 0, "targets": [{"POSITION": add(CORNERS, "f4")}]}
    plain = {"attributes": {"POSITION": positions}, "indices": indices}
    copies = {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": add([[500, 0, 0], [900, 0, 0]], "f4")}}}
    sampler = {"input": add([0, 1], "f4"), "output": add([[0, 0, 0], [1, 2, 3]], "f4")}
    texture = {"index": 0, "texCoord": 1, "extensions": {"KHR_texture_transform": {"scale": [0.5, 0.5]}}}
    file |= {
        "extensionsUsed": ["KHR_mesh_quantization", "EXT_mesh_gpu_instancing", "KHR_texture_transform"],
        "extensionsRequired": ["KHR_mesh_quantization"],
        "scenes": [{"nodes": [0, 1, 2]}],
        "nodes": [{"mesh": 0, "skin": 0}, {"scale": [1, 2, 3]}, {"mesh": 1, "scale": [-1, 1, 1], "extensions": copies}],
        "meshes": [{"primitives": [rich], "weights": [0.5]}, {"primitives": [plain]}],
        "skins": [{"joints": [1], "inverseBindMatrices": add([np.eye(4)], "f4")}],
        "animations": [
            {"samplers": [sampler], "channels": [{"sampler": 0, "target": {"node": 1, "path": "translation"}}]}
        ],
        "materials": [{"pbrMetallicRoughness": {"baseColorTexture": texture}}],
        "textures": [{"source": 0}],
        "images": [{"uri": "my%20skin.png"}],
    }
    Path(name).parent.mkdir()
    Path(name).with_name("my skin.png").write_bytes(base64.b64decode(PIXEL))
    Path(name).write_text(json.dumps(file))


@pytest.mark.parametrize("command", COMMANDS)
def test_a_mesh_from_another_format_is_valid(surfcurv, ball, command):
    ball.points += 6378137
    ball.points[-1] = np.nan
    ball.write("far.vtu")
    assert errors(surfcurv(f"{command} far.vtu -o out.glb")["output"]) == []


@pytest.mark.parametrize("command", COMMANDS)
def test_a_scene_stays_valid_and_in_its_place(surfcurv, command):
    write_scene("in/scene.gltf")
    assert errors("in/scene.gltf") == []
    output = surfcurv(f"{command} in/scene.gltf --creases 30")["output"]
    assert errors(output) == []
    before, after = surfcurv("info in/scene.gltf"), surfcurv(f"info {output}")
    assert (after["bounds"], after["volume"]) == (before["bounds"], pytest.approx(before["volume"]))
