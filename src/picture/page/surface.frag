#version 300 es
// The same colours and lights as the PNG has.
precision highp float;
precision highp int;

const int PLAIN = 0, NORMALS = 1;
const vec3 INK = vec3(0.086, 0.102, 0.133);
const vec3 KEY = vec3(-0.42, 0.57, 0.706), HALFWAY = vec3(-0.227, 0.309, 0.923);

uniform sampler2D palette;
uniform mat3 rotation;
uniform int paint;
uniform vec2 range;
uniform vec3 plainColor, undefinedColor, lineColor;
uniform bool logarithmic, wireframe, creases, lines;
uniform float pixelRatio;

in vec3 normal, weights, seen;
in float value;
flat in uint creaseMask;

out vec4 color;

vec3 baseColor(bool hasNormal) {
  if (paint == PLAIN) return plainColor;
  if (paint == NORMALS) return hasNormal ? 0.5 + 0.5 * normalize(normal) : undefinedColor;
  if (abs(value) > 1e30) return undefinedColor;
  float position = ((logarithmic ? log(max(value, 1e-37)) : value) - range.x) / (range.y - range.x);
  return texture(palette, vec2(position, 0.5)).rgb;
}

void main() {
  vec3 slopes = sqrt(dFdx(weights) * dFdx(weights) + dFdy(weights) * dFdy(weights)) * pixelRatio;
  vec3 faceNormal = cross(dFdx(seen), dFdy(seen));
  if (lines) {
    color = vec4(lineColor, 1.0);
    return;
  }
  bool hasNormal = dot(normal, normal) > 1e-6;
  vec3 n = normalize(hasNormal ? rotation * (gl_FrontFacing ? normal : -normal) : faceNormal);
  float diffuse = 0.36 + 0.42 * max(0.2 + 0.8 * dot(n, KEY), 0.0) + 0.28 * sqrt(max(n.z, 0.0));
  vec3 lit = mix(baseColor(hasNormal) * min(diffuse, 1.0), vec3(1.0), 0.16 * pow(max(dot(n, HALFWAY), 0.0), 48.0));

  // Wires fade where they are so dense that they would hide the colours.
  float ink = 0.0, wire = wireframe ? clamp(0.2 / (slopes.x + slopes.y + slopes.z), 0.15, 0.6) : 0.0;
  for (int edge = 0; edge < 3; edge++) {
    float pixels = weights[edge] / max(slopes[edge], 1e-9);
    bool isCrease = creases && (creaseMask >> edge & 1u) == 1u;
    ink = max(ink, isCrease ? 0.85 * clamp(1.5 - pixels, 0.0, 1.0) : wire * clamp(1.0 - pixels, 0.0, 1.0));
  }
  color = vec4(mix(lit * (gl_FrontFacing ? 1.0 : 0.7), INK, ink), 1.0);
}
