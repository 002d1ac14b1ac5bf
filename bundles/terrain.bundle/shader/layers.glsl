varying vec3 vGround;

vec3 groundColor(vec3 point) {
  vec2 uv = point.xz / tileSize;
  vec3 stone = texture2D(rock, uv).rgb;

  // The rock's pattern frays the borders, which would otherwise be contour lines.
  float height = point.y * (1.0 + (stone.r - 0.18) * 1.5);
  vec3 above = smoothstep(levels * 0.92, levels * 1.08, vec3(height));

  vec3 color = mix(texture2D(sand, uv).rgb, texture2D(grass, uv).rgb, above.x);
  color = mix(color, stone, above.y);
  return mix(color, texture2D(snow, uv).rgb, above.z);
}
