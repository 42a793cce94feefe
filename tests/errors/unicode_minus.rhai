let x = −1;
