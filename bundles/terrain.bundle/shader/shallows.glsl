float depth = clamp(1.0 - texture2D(seabed, vIsland).r / seaLevel, 0.0, 1.0);
diffuseColor.rgb = mix(shallows, diffuseColor.rgb, depth);
diffuseColor.a = smoothstep(-0.2, 0.7, depth);
