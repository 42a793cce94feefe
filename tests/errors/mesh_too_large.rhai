annulus(#{ around: 1e6, across: 1e6 });
