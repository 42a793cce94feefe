let values = [];
values.pad(1000000000, 0);
