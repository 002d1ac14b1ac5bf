module.exports = require('../../dist/esm/index.js');
