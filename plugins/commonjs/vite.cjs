const { default: threeBundles } = require('../../dist/cli/vite.js');

module.exports = threeBundles;
