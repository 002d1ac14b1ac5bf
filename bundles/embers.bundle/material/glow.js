define(['./remaining.js'], (remaining) =>
  ({ amount, edgeWidth, edgeColor }) =>
    edgeColor.mul(remaining(amount).div(edgeWidth).saturate().oneMinus().mul(4)));
