varying vec3 vLocal;

// How much further `amount` can rise before this point is gone.
float remaining(vec3 point) {
  vec3 p = point * 0.3;
  float sum = texture2D(noise, p.xy).r + texture2D(noise, p.yz + 0.3).r + texture2D(noise, p.zx + 0.6).r;
  float strength = clamp(0.5 + (sum - 1.5) * 0.7, edgeWidth, 0.99);
  return strength - amount;
}
