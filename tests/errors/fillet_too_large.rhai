rect(#{ x: [0, 4], y: [0, 1] }).fillet(0.6);
