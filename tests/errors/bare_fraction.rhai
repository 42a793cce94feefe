let x = .5;
