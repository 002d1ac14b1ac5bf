import threeBundles from 'three-bundles/vite';

export default { base: './', plugins: [threeBundles()] };
