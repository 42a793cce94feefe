let values = [1, 2];
values.map(|x| x / values[0]);
