import react from '@vitejs/plugin-react';
import threeBundles from 'three-bundles/vite';

export default { base: './', plugins: [react(), threeBundles()] };
