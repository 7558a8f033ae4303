#version 300 es
// Fetches each corner's data from textures, so that faces can have values and edges of their own without a copy of
// every vertex. With `lines`, it draws a stroke along a principal direction at each vertex instead.
precision highp float;
precision highp int;

uniform highp usampler2D faces;
uniform highp sampler2D positions, normals, values;
uniform mat3 rotation;
uniform vec2 pan, zoom;
uniform bool perFace, lines;

in vec3 strokeEnd;

out vec3 normal, weights, seen;
out float value;
flat out uint creaseMask;

ivec2 texel(int index) {
  int width = textureSize(positions, 0).x;
  return ivec2(index % width, index / width);
}

void main() {
  int face = gl_VertexID / 3, corner = gl_VertexID % 3;
  uvec4 corners = texelFetch(faces, texel(lines ? 0 : face), 0);
  int vertex = int(corners[corner]);
  normal = texelFetch(normals, texel(vertex), 0).xyz;
  value = texelFetch(values, texel(perFace ? face : vertex), 0).x;
  weights = vec3(equal(ivec3(corner), ivec3(0, 1, 2)));
  creaseMask = corners.w;
  seen = rotation * (lines ? strokeEnd : texelFetch(positions, texel(vertex), 0).xyz);
  gl_Position = vec4((seen.xy + pan) * zoom, -0.5 * seen.z, 1.0);
}
