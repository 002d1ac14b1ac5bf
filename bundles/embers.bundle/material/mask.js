define(['./remaining.js'], (remaining) => ({ amount }) => remaining(amount).greaterThan(0));
