module.exports = require('../../dist/esm/scripts.js');
