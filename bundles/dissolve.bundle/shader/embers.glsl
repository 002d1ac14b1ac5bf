float heat = 1.0 - smoothstep(0.0, edgeWidth, left);
diffuseColor.rgb *= 1.0 - smoothstep(0.0, 0.3, heat);
totalEmissiveRadiance += edgeColor * heat * heat * 5.0;
