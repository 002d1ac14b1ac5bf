// How far a point of the surface is from burning. It is gone below 0.
define(['three/tsl'], ({ mx_noise_float, positionLocal }) =>
  (amount) => mx_noise_float(positionLocal.mul(2.5)).mul(0.5).add(0.5).sub(amount));
