// Addresses are relative to the page. hello/index.html spells the same set-up out in place.
require.config({
  packages: [{ name: 'three-bundles', location: '../../dist/amd' }],
  paths: { three: '../../dist/amd/three' },
  threeBundles: { baseUrl: '../../bundles', packed: new URLSearchParams(location.search).has('packed') },
});

require(['three-bundles'], () => require(['app']));
